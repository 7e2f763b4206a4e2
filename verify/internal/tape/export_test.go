package tape

import (
	"reflect"
	"slices"

	"github.com/nehpe/nehpe/internal/boxed"
	"github.com/nehpe/nehpe/space"
)

// Implicit lets a test answer a subproblem that no resolvent solves. It must follow a resolvent,
// whose free point stands for the solution, and gives that the subgradient which solving implies.
// It returns nil unless the space is a tape's.
func Implicit(s space.Space[boxed.Vector]) (imply func(subgradient boxed.Vector)) {
	own, recorded := reflect.ValueOf(s).Elem().Field(0).Interface().(*tapeSpace)
	if !recorded {
		return nil
	}
	r := own.recorder
	if r.repeats != nil {
		return func(boxed.Vector) {}
	}
	made, recent := len(r.step.calls)-1, len(r.recent)-1
	return func(subgradient boxed.Vector) {
		value := slices.Clone(boxed.Open[[]float64](subgradient))
		r.step.calls[made].value, r.recent[recent].value = value, value
	}
}
