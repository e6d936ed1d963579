site_name: graphlocal
site_dir: build/site
strict: true
# So that the site can be read from the disk, without a server.
use_directory_urls: false
hooks: [docs/hooks.py]
exclude_docs: |
  /*.py
  __pycache__/

theme:
  name: material
  font: false  # The default fonts come from another host.
  features: [navigation.sections, content.code.copy]

markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Overview: index.md
  - Start:
      - start/tutorial.md
      - start/choosing.md
      - start/glossary.md
  - How to:
      - how-to/link-records.md
      - how-to/keep-current.md
      - how-to/recommend.md
      - how-to/monitors.md
      - how-to/notebook.md
      - how-to/web-application.md
      - how-to/neo4j.md
      - how-to/sql.md
      - how-to/export.md
      - how-to/cluster.md
      - how-to/coins.md
      - how-to/docker.md
      - how-to/write-an-oracle.md
      - how-to/write-a-backend.md
  - Reference:
      - reference/catalog.md
      - reference/python.md
      - reference/command-line.md
      - reference/http.md
      - reference/backends.md
      - reference/formats.md
      - reference/changes.md
      - reference/store.md
      - reference/limits.md
  - Explanation:
      - explanation/guarantees.md
      - explanation/places.md
      - explanation/greedy.md
      - explanation/covers.md
      - explanation/partitions.md
      - explanation/spanning.md
      - explanation/testers.md
      - explanation/benchmarks.md
      - explanation/architecture.md
      - explanation/testing.md
