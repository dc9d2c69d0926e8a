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
  - index.md
  - Tutorials: [weibull.md, exponential.md, field-data.md, counts.md, repairable.md]
  - Tasks: [files.md, command-line.md, which-test.md, power.md, plots.md, compare.md, pipelines.md, clusters.md]
  - Reference: [catalogue.md, api.md, p-values.md, limits.md, literature.md, speed.md, ewgof.md, architecture.md]
