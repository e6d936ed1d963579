# graphlocal's HTTP service on a graph in Neo4j, with its coins in Redis. See docs/how-to/docker.md.
name: graphlocal

services:
  graphlocal:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    # With create=false a store that was flushed is an error, and not a new solution.
    command:
      [serve, "neo4j://neo4j", --coins, "redis://redis?create=false", --host, 0.0.0.0, --port, "8080"]
    environment:
      NEO4J_USERNAME: neo4j
      NEO4J_PASSWORD: ${NEO4J_PASSWORD:?choose a password of 8 or more characters}
      PGHOST: postgresql
      PGUSER: postgres
      PGPASSWORD: ${PGPASSWORD:-}
      GRAPHLOCAL_TOKEN: ${GRAPHLOCAL_TOKEN:?choose the token that requests must carry}
    ports:
      - 127.0.0.1:8080:8080
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - from urllib.request import urlopen; urlopen("http://127.0.0.1:8080/readyz", timeout=8)
      interval: 10s
      timeout: 10s
      start_period: 30s
    stop_grace_period: 35s
    depends_on:
      neo4j:
        condition: service_healthy
      redis:
        condition: service_healthy

  neo4j:
    image: neo4j:5.26-community
    environment:
      NEO4J_AUTH: neo4j/${NEO4J_PASSWORD:?choose a password of 8 or more characters}
      NEO4J_dbms_usage__report_enabled: "false"
    ports:
      - 127.0.0.1:7687:7687
    volumes:
      - graph:/data
    healthcheck:
      test: [CMD-SHELL, 'cypher-shell -u neo4j -p "$${NEO4J_AUTH#*/}" "RETURN 1"']
      interval: 10s
      timeout: 10s
      start_period: 2m

  redis:
    image: redis:7.4-alpine
    # A coin is on disk before it is used, and is never evicted.
    command: [redis-server, --appendonly, "yes", --appendfsync, always, --maxmemory-policy, noeviction]
    volumes:
      - coins:/data
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 2s

  # Started only by `docker compose --profile postgresql up`.
  postgresql:
    profiles: [postgresql]
    image: postgres:15-alpine
    environment:
      # The image refuses to start without one.
      POSTGRES_PASSWORD: ${PGPASSWORD:-}
    ports:
      - 127.0.0.1:5432:5432
    volumes:
      - tables:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, postgres]
      interval: 2s

volumes:
  tables:
  graph:
  coins:
