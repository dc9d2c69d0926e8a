site_name: reliagof
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false
  navigation_depth: 2
extra_css: [style.css]
exclude_docs: "*.py"
validation:
  anchors: warn
  omitted_files: warn
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: {warnings: false}
            heading_level: 3
            inherited_members: true
            filters: ["!^_"]
            merge_init_into_class: true
            show_bases: false
            show_root_heading: true
            show_source: false
nav:
  - Home: index.md
  - Guides:
      - guides/lifetimes.md
      - guides/choose-a-law.md
      - guides/warranty.md
      - guides/accelerated-test.md
      - guides/fleet.md
      - guides/counts.md
      - guides/survival-model.md
      - guides/plan-a-test.md
      - guides/files.md
  - Reference:
      - reference/lifetimes.md
      - reference/rounding.md
      - reference/regression.md
      - reference/counts.md
      - reference/repairable.md
      - reference/pipelines.md
      - reference/compare.md
      - reference/plots.md
      - reference/power.md
      - reference/files.md
      - reference/command-line.md
      - reference/clusters.md
      - reference/ewgof.md
      - reference/p-values.md
      - reference/limits.md
      - reference/catalogue.md
      - reference/api.md
  - Evidence:
      - Lifetimes: evidence/lifetimes.md
      - Regression: evidence/regression.md
      - Counts: evidence/counts.md
      - Repairable systems: evidence/repairable.md
      - Survival models: evidence/calibration.md
      - Identify and compare: evidence/compare.md
      - Plots and sample sizes: evidence/plots-and-power.md
      - evidence/literature.md
      - speed.md
  - Contributing: [architecture.md]
