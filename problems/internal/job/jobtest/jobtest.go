// Package jobtest lets the solvers' tests use the registry without naming its
// entries, whose types each of them would then have to compile.
package jobtest

import (
	"errors"

	"github.com/nehpe/nehpe/instances"
)

// RegisterCopies registers each method again as "my-" and its name, to stand for a user's own.
//
//go:noinline
func RegisterCopies(names ...string) {
	for _, name := range names {
		method, err := instances.Lookup(name)
		method.Name = "my-" + name
		if err := errors.Join(err, instances.Register(method)); err != nil {
			panic(err)
		}
	}
}

// Registered returns the number of methods in the registry.
//
//go:noinline
func Registered() int { return len(instances.Methods()) }
