site_name: gofcore
site_description: Does this distribution fit my data, where does it not, and is it close enough?
site_dir: build/manual
strict: true
use_directory_urls: false # The pages then also open straight from the disk.
hooks: [scripts/manual.py]
watch: [README.md, data/SOURCES.md, gofcore]

# Paths are from the root of the repository, as scripts/manual.py arranges.
nav:
  - Home: README.md
  - Start:
      - docs/guides/tutorial.md
      - docs/guides/quality.md
      - docs/guides/life-data.md
      - docs/guides/floods.md
      - docs/guides/risk.md
  - Use:
      - docs/dashboard.md
      - docs/python.md
      - docs/command-line.md
      - docs/files.md
      - docs/data.md
      - docs/incomplete-data.md
      - docs/unlike-rows.md
      - docs/models.md
      - docs/comparing.md
      - docs/using-the-fit.md
      - docs/labels.md
      - docs/two-samples.md
      - docs/sharing.md
      - docs/teaching.md
      - docs/hosting.md
  - Methods:
      - docs/calibration.md
      - docs/methods/identity.md
      - docs/methods/multiscale.md
      - docs/methods/clusters.md
      - docs/methods/quantile.md
      - docs/methods/almost-fit.md
      - docs/methods/mixtures.md
      - docs/methods/threshold.md
      - docs/methods/power.md
  - Evidence:
      - docs/validation.md
      - docs/performance.md
  - Reference:
      - docs/api.md
      - docs/glossary.md
      - data/SOURCES.md
      - CHANGELOG.md
      - docs/architecture.md
not_in_nav: /validation/

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false # Web fonts would come from another host.
  logo: gofcore/ui/static/icon.svg
  favicon: gofcore/ui/static/icon.svg
  features: [content.code.copy, navigation.footer, navigation.sections, toc.follow]
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
      primary: white
      toggle: { icon: material/weather-night, name: Switch to dark }
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
      primary: black
      toggle: { icon: material/weather-sunny, name: Switch to light }
extra:
  generator: false

markdown_extensions:
  - pymdownx.betterem: { smart_enable: all } # The stars of ε* and G* are no emphasis.
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
      # The anchors that git hosts make.
      slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } }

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
            heading_level: 3
            inherited_members: true
            members_order: source
            separate_signature: true
            show_bases: false
            show_if_no_docstring: true
            show_labels: false
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
