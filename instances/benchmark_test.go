package instances_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space/linear"
)

// perStep times b.N steps of plain runs, which are too short to reach the rounding floor.
func perStep[Z any](b *testing.B, instance framework.Instance[Z], start Z) {
	b.ReportAllocs()
	for left := b.N; left > 0; {
		settings := framework.Settings{Schedule: framework.Plain, Tolerance: 1e-60, MaxSteps: min(left, 20_000)}
		left -= built(framework.Solve(b.Context(), instance, start, settings)).Steps
	}
}

// BenchmarkStep compares a checked step, built by its constructor and by name, with
// a bare loop over the same operators. K has 10 entries a row. The steps are short
// so that the runs are long, and the check of their certificates does not count.
func BenchmarkStep(b *testing.B) {
	const short = 1e-5
	for _, n := range []int{10, 10_000} {
		random := rand.New(rand.NewPCG(1, 2))
		var entries []linear.Entry
		x := make(reals, n)
		for i := range 10 * n {
			entries = append(entries, linear.Entry{Row: i / 10, Col: (i/10 + i%10*(n/10)) % n, Value: random.NormFloat64()})
			x[i/10] = random.NormFloat64()
		}
		k := built(linear.Sparse[float64](built(linear.NewSparseMatrix(n, n, entries))))
		k.Bound = built(linear.Norm(k))
		box := built(operator.NormalCone(built(convex.BallInf[float64](n, 1))))
		norm := built(operator.Subdifferential(built(convex.Norm1[float64](n, 1))))
		p := operator.Composite[reals, reals]{Backward: box, Map: k, Outer: norm}
		start, split := realPair{First: x, Second: make(reals, n)}, built(p.AsInclusion())
		tseng := instances.Method{Name: "tseng", Inclusion: func(p hiddenInclusion) (framework.Instance[hidden], error) {
			return instances.Tseng(p, instances.StepSettings{StepSize: short})
		}}
		run := func(name string, f func(*testing.B)) { b.Run(fmt.Sprintf("n=%d/%s", n, name), f) }

		run("tseng/bare", func(b *testing.B) { bareTseng(b, split, short, start) })
		typed, named := built(instances.Tseng(split, instances.StepSettings{StepSize: short})), built(instances.Instantiate(tseng, split))
		run("tseng/checked", func(b *testing.B) { perStep(b, typed, start) })
		run("tseng/registry", func(b *testing.B) { perStep(b, named, start) })
		run("chambolle-pock/bare", func(b *testing.B) { bareChambollePock(b, p, short, start) })
		primalDual := built(instances.ChambollePock(p, instances.PrimalDualSettings{StepSize: short, DualStepSize: short}))
		run("chambolle-pock/checked", func(b *testing.B) { perStep(b, primalDual, start) })
	}
}

func bareTseng[V any](b *testing.B, p operator.Inclusion[V], lambda float64, start V) {
	s := p.Forward.Space
	z, trial, atPoint, atTrial := s.New(), s.New(), s.New(), s.New()
	s.Copy(z, start)
	for b.Loop() {
		p.Forward.Apply(atPoint, z)
		s.Combine(trial, 1, z, -lambda, atPoint)
		p.Backward.Resolve(trial, lambda, trial)
		p.Forward.Apply(atTrial, trial)
		s.Combine(atTrial, 1, atTrial, -1, atPoint)
		s.Combine(z, 1, trial, -lambda, atTrial)
	}
}

func bareChambollePock(b *testing.B, p operator.Composite[reals, reals], step float64, start realPair) {
	s := p.Map.Domain
	x, next, y, v := s.New(), s.New(), s.New(), s.New()
	s.Copy(x, start.First)
	for b.Loop() {
		p.Map.Adjoint(next, y)
		s.Combine(next, 1, x, -step, next)
		p.Backward.Resolve(next, step, next)
		s.Combine(x, 2, next, -1, x)
		p.Map.Apply(v, x)
		s.Combine(v, 1, v, 1/step, y)
		p.Outer.Resolve(y, 1/step, v)
		s.Combine(y, step, v, -step, y)
		x, next = next, x
	}
}
