# make proofs certifies each instance of $(DATA)/j30 on one core, and counts those
# done within PROOF_LIMIT seconds. If DRAT_CHECKER is set, as to drat-trim, it also
# checks every proof.
PROOF_LIMIT ?= 60
PROOF_FILES ?= $(wildcard $(DATA)/j30/*.sm)
DRAT_CHECKER ?=

.PHONY: proofs
proofs: build
	@test -n "$(firstword $(PROOF_FILES))" || { echo "set DATA to a folder that holds j30/" >&2; exit 1; }
	@dir=$$(mktemp -d); trap 'rm -rf "$$dir"' EXIT; certified=0; \
	for file in $(PROOF_FILES); do \
		bin/cumulus certify "$$file" -o "$$dir" --workers 1 --time-limit $(PROOF_LIMIT) >/dev/null; status=$$?; \
		if [ $$status = 4 ]; then echo "$$file: not within $(PROOF_LIMIT) s"; continue; fi; \
		[ $$status = 0 ] && bin/cumulus check "$$file" "$$dir/schedule.json" >/dev/null || exit 1; \
		if [ -n "$(DRAT_CHECKER)" ]; then \
			$(DRAT_CHECKER) "$$dir/bound.cnf" "$$dir/bound.drat" | grep -q 's VERIFIED' || { echo "$$file: proof rejected"; exit 1; }; \
		fi; \
		certified=$$((certified + 1)); \
	done; \
	echo "certified $$certified of $(words $(PROOF_FILES))"

# make search-proofs certifies and verifies each optimum that one worker proves in 10 s,
# and compares the times. make proof-campaign certifies each open instance for
# PROOF_LIMIT seconds, and lists the verified bounds that beat its table.
OPTIMA_FILES ?= $(SAMPLE) $(wildcard $(DATA)/pack/*.rcp $(DATA)/pack_d/*.rcp)
CAMPAIGN_FILES ?= $(wildcard $(DATA)/j60/*.sm $(DATA)/j90/*.sm $(DATA)/j120/*.sm $(DATA)/rg300/*.rcp)

.PHONY: search-proofs proof-campaign
search-proofs: build
	@make/searchproofs.sh optima $(PROOF_LIMIT) $(OPTIMA_FILES)

proof-campaign: build
	@make/searchproofs.sh campaign $(PROOF_LIMIT) $(CAMPAIGN_FILES)

# Instances that take seconds to prove. make bench-proofs times them on one worker and on two.
# make bench-parts splits each under a deadline one below its optimum, and compares the parts with the whole.
TIMED_PROOFS ?= $(addprefix $(DATA)/, \
	$(patsubst %,j60/j60%.sm,9_2 14_3 25_3 30_5 41_2) $(patsubst %,j90/j90%.sm,21_3 26_5) \
	$(patsubst %,j120/j120%.sm,1_1 1_3 21_2 22_3 35_5 48_1 49_3 49_4) $(patsubst %,jobshop/la%.rcp,21 25 27) \
	mm30/j3013_2.mm mm30/j3021_2.mm ubo100/psp65.sch ubo100/psp67.sch)

.PHONY: bench-proofs bench-parts
bench-proofs: build
	$(BENCH) $(TIMED_PROOFS) --time-limit 60s
	$(BENCH) $(TIMED_PROOFS) --time-limit 60s --workers 2
	$(REPORT)

bench-parts: build
	@make/parts.sh $(TIMED_PROOFS)
