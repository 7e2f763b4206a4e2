package main

import (
	"testing"

	"github.com/nehpe/nehpe/verify"
)

func TestOptimistic(t *testing.T) {
	verify.TestMethod(t, method)
}

func Example() {
	main()
	// Output:
	// solved: strategy [0.2500 0.5000 0.2500], inclusion proved
	// the kit passes it on 40 problems: σ needed 0.6, declared 0.64
}
