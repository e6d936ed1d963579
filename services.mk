# Throwaway Neo4j, PostgreSQL and Redis servers on loopback, for tests and trials.

.PHONY: services services-stop

services: $(VENV)/.dev
	$(BIN)/python -m tests.servers start

services-stop: $(VENV)/.dev
	$(BIN)/python -m tests.servers stop
