package enlargement_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

func TestAverageMatchesTheFormula(t *testing.T) {
	const terms, offset = 50, 1e9 // the offset would cancel all digits of Σ⟨zᵢ, vᵢ⟩ − ⟨z, v⟩
	random, average := rand.New(rand.NewPCG(1, 1)), enlargement.NewAverage(space.Real[float64](1))
	average.Add(3, vector{7}, vector{7}, 7)
	average.Reset()
	var total, z, square, epsilon float64
	for range terms {
		weight, zi, own := 0.1+random.Float64(), float64(random.IntN(9)), random.Float64()
		average.Add(weight, vector{offset + zi}, vector{offset + 2*zi}, own)
		total, z, square, epsilon = total+weight, z+weight*zi, square+weight*zi*zi, epsilon+weight*own
	}
	z /= total
	got, exact := average.Claim(), epsilon/total+2*(square/total-z*z)
	if !(math.Abs(got.Epsilon-exact) <= 1e-13*exact) || !(math.Abs(got.Point[0]-offset-z) <= 2e-7) || !(math.Abs(got.Value[0]-offset-2*z) <= 2e-7) || average.Weight() != total {
		t.Errorf("got %+v, want z = %v and ε = %v", got, offset+z, exact)
	}
}

func TestAverageDoesNotDriftOrAllocate(t *testing.T) {
	average, one, two := enlargement.NewAverage(space.Real[float32](1)), []float32{1}, []float32{2}
	average.Add(1<<26, one, one, 0)
	for range 1 << 16 { // each is too light to move a float32
		average.Add(1, two, two, 0)
	}
	if got, exact := average.Claim().Point[0], float32(1+1.0/1025); got != exact {
		t.Errorf("got %v, want %v", got, exact)
	}
	if allocations := testing.AllocsPerRun(10, func() { average.Add(1, one, two, 0); average.Claim() }); allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
	average.Add(-1, one, one, 0)
	if _, err := enlargement.Check(operator.Zero(space.Real[float32](1)), average.Claim()); err == nil {
		t.Error("a negative weight gave a usable claim")
	}
}

// The ε of an average of pairs of a primal-dual operator is spread over its
// blocks, and no hint says how.
func TestAveragesAreProved(t *testing.T) {
	type pair = space.Pair[vector, vector]
	const n, m = 6, 4
	random := rand.New(rand.NewPCG(2, 2))
	for range 3 * *effort {
		for _, scale := range scales {
			weighted := must(space.Weighted[float64](vector{1e-3, 1, 2, 1e3}))
			k := must(linear.Dense[float64](matrix(random, m, n)))
			toWeighted := must(linear.FromFunctions(k.Range, weighted, weighted.SetCoordinates, weighted.Coordinates))
			problem := operator.Composite[vector, vector]{
				Smooth: partial(convex.Huber[float64](n, scale)), Backward: partial(convex.Norm1[float64](n, scale)),
				Map: must(linear.Compose(toWeighted, k)), Outer: cone(convex.Ball2(weighted, scale)),
			}
			split := must(problem.AsInclusion())
			s := split.Forward.Space
			average, x, z, v, term := enlargement.NewAverage(s), s.New(), s.New(), s.New(), s.New()
			for range 5 {
				s.SetCoordinates(x, gaussian[float64](random, n+m, 2*scale))
				split.Backward.Resolve(z, 1, x)
				s.Combine(v, 1, x, -1, z)
				for _, apply := range []func(dst, z pair){split.Forward.Apply, split.Smooth.Apply} {
					apply(term, z)
					s.Combine(v, 1, v, 1, term)
				}
				average.Add(0.5+random.Float64(), z, v, 0)
			}
			for _, of := range []operator.Operator[pair]{must(problem.Operator()), must(split.Operator())} {
				mean := average.Claim()
				want(t, enlargement.Proved, of, mean)
				mean.Epsilon /= 100
				want(t, enlargement.Refuted, of, mean)
			}
		}
	}
}
