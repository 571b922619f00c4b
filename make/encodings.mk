# Benchmarks of the encodings. DATA holds j30/ with its bounds.csv, and ksd15_d/.
.PHONY: bench-encodings bench-encoder bench-methods bench-time-j30 bench-sat bench-sat-textbook bench-refutations

# The size of each encoding, and CaDiCaL's time to refute it.
bench-encodings:
	CUMULUS_DATA=$(abspath $(DATA)) go test ./internal/format/export -run '^$$' -bench Optimum -benchtime 1x -timeout 0

# Clauses a second, to a sink that discards them.
bench-encoder:
	go test ./encode -run '^$$' -bench Encode -cpu 1

# Every method with every backend. METHOD_FILES may name any instances.
METHOD_GROUPS = 9 13 25 29 41 45
METHOD_FILES ?= $(METHOD_GROUPS:%=$(DATA)/j30/j30%_1.sm) $(METHOD_GROUPS:%=$(DATA)/ksd15_d/j30%_1.rcp)
METHOD_LIMIT ?= 5s
BACKENDS ?= builtin,gophersat,gini,exec:cadical
bench-methods: build
	@dir=$$(mktemp -d); trap 'rm -rf "$$dir"' EXIT; \
	bin/cumulus bench $(METHOD_FILES) --method lcg,time,task,lazy --backend '$(BACKENDS)' \
		--time-limit $(METHOD_LIMIT) -o "$$dir/rows.jsonl" >/dev/null && \
	bin/cumulus report "$$dir/rows.jsonl" --format markdown --columns runs,proven,total_time,clauses

# The time decomposition with the built-in backend, on all of j30.
bench-time-j30: build
	@dir=$$(mktemp -d); trap 'rm -rf "$$dir"' EXIT; \
	bin/cumulus bench $(DATA)/j30 --bounds $(DATA)/j30/bounds.csv --method time --time-limit 10s -o "$$dir/rows.jsonl"

# The built-in SAT solver beside CaDiCaL and gini, where installed. DATA holds j60/, j90/ and j120/.
bench-sat:
	CUMULUS_DATA=$(abspath $(DATA)) go test ./internal/format/export -run '^$$' -bench SATSolvers/ours -benchtime 1x -timeout 0

bench-sat-textbook:
	CUMULUS_DATA=$(abspath $(DATA)) go test ./internal/format/export -run '^$$' -bench SATSolvers/textbook -benchtime 1x -timeout 0

# CPU seconds of time, lazy and SAT_SOLVER on the exported file, with deadlines one below the optima.
SAT_SOLVER ?= kissat -q -n
REFUTATIONS ?= j30/j3013_2:61 j30/j3013_5:66 j30/j3013_6:63 j30/j3029_6:91 j30/j3029_8:79 \
	j60/j605_2:105 j60/j605_4:71 j60/j6041_1:121 j60/j6046_4:73 j60/j6046_5:90 \
	j90/j905_2:92 j90/j9021_4:105 j90/j9037_1:109 j90/j9037_3:131 j90/j9037_4:122 j90/j9042_2:101 \
	j120/j12021_1:113 j120/j12022_3:95 j120/j12028_4:111 j120/j12041_2:140
bench-refutations: build
	@make/refutations.sh bin/cumulus '$(SAT_SOLVER)' $(REFUTATIONS:%=$(DATA)/%)
