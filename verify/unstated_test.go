package verify_test

import (
	"testing"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/verify"
)

// unstated takes from a method's geometry all that it says of rounding.
func unstated[P, V any](construct func(P) (framework.Instance[V], error)) func(P) (framework.Instance[V], error) {
	if construct == nil {
		return nil
	}
	strip := mutation[V]{setting: func(s *framework.Setting[V]) {
		s.Geometry.Size, s.Geometry.Stiffness, s.Geometry.Measure = nil, nil, nil
	}}
	return func(p P) (framework.Instance[V], error) { return strip.of(construct(p)) }
}

// These geometries are degenerate, badly scaled or not quadratic.
func TestTheEngineMeasuresAGeometryThatStatesNoRounding(t *testing.T) {
	for _, name := range []string{"davis-yin", "condat-vu", "dradmm", "mirror-prox", "mirror-descent"} {
		t.Run(name, func(t *testing.T) {
			m := must(instances.Lookup(name))
			m.Inclusion, m.Composite, m.Constrained = unstated(m.Inclusion), unstated(m.Composite), unstated(m.Constrained)
			for i := range uint64(max(*seeds, 1)) {
				if _, err := verify.Method(t.Context(), m, verify.Settings{Seed: *firstSeed + i, NoProof: true}); err != nil {
					t.Error(err)
				}
			}
		})
	}
}
