# Benchmarks on whole sets. Each target adds its rows to a file in RESULTS,
# so it can be stopped and resumed, and prints the report.
RESULTS ?= results
# PEER is a MiniZinc solver to compare with, or nothing.
PEER ?= chuffed -f
JOBS ?= 1

SAMPLE = $(wildcard $(foreach set,j60 j90 j120,$(DATA)/$(set)/*_1.sm))
FAMILIES = $(addprefix $(DATA)/,patterson mm10 mm20 mm30 mmlib50 max30 ubo100 rg300 stocks taillard flexible)
BENCH = @mkdir -p $(RESULTS); bin/cumulus bench --bounds $(DATA) -o $(RESULTS)/$@.jsonl
REPORT = bin/cumulus report $(RESULTS)/$@.jsonl --format markdown --columns runs,proven,total_time,over_upper,under_lower,memory
WITH_PEER = $(if $(PEER),--peer "$(PEER)")

.PHONY: bench-sample bench-j30 bench-families bench-scale profile

bench-sample: build
	$(BENCH) $(SAMPLE) --jobs $(JOBS) $(WITH_PEER)
	$(BENCH) $(SAMPLE) --workers 2 --method lcg,time
	$(REPORT)

bench-j30: build
	$(BENCH) $(DATA)/j30 --jobs $(JOBS) $(WITH_PEER)
	$(REPORT)

bench-families: build
	$(BENCH) $(FAMILIES) --jobs $(JOBS)
	$(REPORT)

# The time to the first schedule and the peak memory, on generated projects.
bench-scale: build
	@for tasks in 1000 10000 100000; do \
		mkdir -p $(RESULTS)/$$tasks; \
		bin/cumulus generate --tasks $$tasks --resource-factor 0.75 --resource-strength 0.05 -o $(RESULTS)/$$tasks/project.json; \
		bin/cumulus bench $(RESULTS)/$$tasks --workers 2 --time-limit 20s -o $(RESULTS)/$@.jsonl || exit 1; \
	done
	@jq -r '[.set, first(.trace[] | select(.objective) | .seconds), .seconds, .peak_memory / 1e6] | @tsv' $(RESULTS)/$@.jsonl

# Renews the profile that guides the compiler. The second step leaves it no local path.
profile:
	@mkdir -p bin
	CGO_ENABLED=0 go test ./internal/testkit/product -run '^$$' -bench Typical -benchtime 1x -trimpath -o bin/profile.test -cpuprofile bin/cpu.prof
	go tool pprof -proto -symbolize none -output cmd/cumulus/default.pgo bin/profile.test bin/cpu.prof
