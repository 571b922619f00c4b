# DATA is a folder of benchmark instances, for the targets that measure.
DATA ?= $(CUMULUS_DATA)
GOLANGCI_LINT ?= golangci-lint

# The packages that start goroutines, or that several goroutines use at once.
CONCURRENT = ./internal/testkit/product ./backends/... ./lcg/... ./internal/bench ./internal/sys/process ./internal/search/portfolio
# These test large or many inputs, and take minutes under the race detector. "make test" runs them.
LARGE_TESTS = StalledHeuristics|AboveModelLimit|LargeModel|PropagateKeeps|QuadraticTrail|TheHeuristicAlone|Conformance/thousands_of_conflicts

.DEFAULT_GOAL := build
.PHONY: build test race lint api clean

build:
	CGO_ENABLED=0 go build -o bin/cumulus ./cmd/cumulus

test:
	go test ./...

race:
	go test -race -short -timeout 30m -skip '$(LARGE_TESTS)' $(CONCURRENT)

lint:
	$(GOLANGCI_LINT) run ./...
	go vet ./...

# Records the exported API as released. Run it at a release.
api:
	go test ./internal/testkit/compat -update

clean:
	rm -rf bin dist

include $(wildcard make/*.mk)
