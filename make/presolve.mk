.PHONY: bench-presolve

# Root bounds against the best known ones.
bench-presolve:
	CUMULUS_DATA=$(abspath $(DATA)) go test ./internal/presolve -run '^$$' -bench Bounds -benchtime 1x
