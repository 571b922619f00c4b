package cumulus_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"log"
	"testing/fstest"

	"github.com/cumulus-solver/cumulus"
	"github.com/cumulus-solver/cumulus/instances"
)

func ExampleVerify() {
	p, err := instances.Load("example:house")
	if err != nil {
		log.Fatal(err)
	}
	ctx := context.Background()
	var modelJSON, proof bytes.Buffer
	result, err := cumulus.CertifySearch(ctx, p, cumulus.SearchCertificate{Model: &modelJSON, Proof: &proof}, cumulus.Options{})
	if err != nil {
		log.Fatal(err)
	}
	resultJSON, err := json.Marshal(result)
	if err != nil {
		log.Fatal(err)
	}
	certificate := fstest.MapFS{ // or os.DirFS(directory)
		"model.json": {Data: modelJSON.Bytes()}, "bound.proof": {Data: proof.Bytes()}, "schedule.json": {Data: resultJSON},
	}
	fmt.Println(cumulus.Verify(ctx, p, certificate))

	certificate["bound.proof"].Data = proof.Bytes()[:proof.Len()/2]
	_, err = cumulus.Verify(ctx, p, certificate)
	fmt.Println("a truncated proof is rejected:", err != nil)
	// Output:
	// &{optimal 22 22} <nil>
	// a truncated proof is rejected: true
}
