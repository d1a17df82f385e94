site_name: microzone
site_dir: build/manual
use_directory_urls: false
strict: true
hooks: [docs/build_site.py]
exclude_docs: |
  *.py
  __pycache__/
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
theme:
  name: readthedocs
  highlightjs: false  # so that the site asks no other server for anything
extra_css: [site.css]
markdown_extensions:
  - tables
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 3 }
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            filters: ["!^_"]
            members_order: source
            show_root_heading: true
            show_source: false
nav:
  - Start: [index.md, tutorial.md, glossary.md, upgrading.md]
  - The ground: [surveys.md, field-measurements.md, boreholes.md, site-terms.md]
  - A study: [microzones.md, site-response.md, planning.md, damage.md, operators.md]
  - Sharing: [web-map.md, qgis-and-report.md]
  - Reference: [inputs.md, project-file.md, outputs.md, python.md, reference.md, commands.md]
  - Judging the maps: [methods.md, validation.md, performance.md, data.md]
  - Contributing: [contributing.md, architecture.md]
  - 日本語: [index.ja.md, damage.ja.md]
