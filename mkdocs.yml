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
  - Tutorials: [guides/lifetimes.md, reference/lifetimes.md, reference/rounding.md, evidence/lifetimes.md, reference/counts.md, reference/repairable.md]
  - Tasks: [reference/files.md, reference/command-line.md, reference/power.md, reference/plots.md, reference/compare.md, reference/pipelines.md, reference/clusters.md]
  - Reference: [reference/catalogue.md, reference/api.md, reference/p-values.md, reference/limits.md, evidence/literature.md, speed.md, reference/ewgof.md, architecture.md]
