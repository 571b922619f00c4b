# make fuzz-files runs the fuzz target of each file reader for FUZZTIME.
FUZZTIME ?= 15s

.PHONY: fuzz-files
fuzz-files:
	@for package in ./instances ./internal/format/spreadsheet ./internal/sys/input ./internal/bench/bestknown ./internal/bench/archive ./internal/sat/dimacs ./internal/format/flatzinc/translate; do \
		for target in $$(go test $$package -list '^Fuzz' | grep '^Fuzz'); do \
			go test $$package -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 1s || exit 1; \
		done; \
	done
