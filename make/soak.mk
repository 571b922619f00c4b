PROBLEMS ?= 1000000
SEED ?= 0

.PHONY: soak

# Compares every method, backend and filter with brute force on seeded random
# problems, and then each member of the portfolio and the certificates on a tenth as many, and the built-in
# SAT solver on as many incremental sessions. The heap is tiny and short-lived, so
# collecting it seldom saves much of the time.
soak: export GOGC = 1000
soak:
	go test ./internal/testkit/soak -run TestSoak -v -count 1 -timeout 0 -problems $(PROBLEMS) -seed $(SEED)
	go test ./internal/search/portfolio -run TestSoak -v -count 1 -timeout 0 -problems $$(($(PROBLEMS) / 10)) -seed $(SEED)
	go test ./internal/proof/refute -run Optima -v -count 1 -timeout 0 -problems $$(($(PROBLEMS) / 10)) -seed $(SEED)
	go test ./internal/sat/cdcl -run TestRandomSessions -v -count 1 -timeout 0 -sessions $(PROBLEMS) -seed $(SEED)
