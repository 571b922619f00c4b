.PHONY: bench-filters bench-filter-sets

# Each filter on a few instances of each family.
bench-filters:
	CUMULUS_DATA=$(abspath $(DATA)) go test . -run '^$$' -bench FilterTable -benchtime 1x -cpu 1 -timeout 0

# The default filters on whole sets.
bench-filter-sets:
	CUMULUS_DATA=$(abspath $(DATA)) go test . -run '^$$' -bench FilterSets -benchtime 1x -cpu 1 -timeout 0
