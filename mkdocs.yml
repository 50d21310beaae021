site_name: nogam
site_description: A causal graph from a table, and which answers to believe
strict: true
validation:
  anchors: warn
  omitted_files: warn
  unrecognized_links: warn

theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            separate_signature: true
            merge_init_into_class: true

nav:
  - index.md
  - Tutorials:
      - tutorial-drivers.md
      - tutorial-trial.md
      - lesson.md
  - How to:
      - install.md
      - app.md
      - result.md
      - knowledge.md
      - suggestions.md
      - rows.md
      - python.md
      - compare.md
      - serving.md
      - development.md
  - Explanation:
      - methods.md
      - effects.md
      - evidence.md
      - benchmarks.md
      - benchmarks-confidence.md
      - benchmarks-effects.md
  - Reference:
      - reference.md
      - cli.md
      - files.md
      - tables.md
      - simulation.md
      - formats.md
