package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

const roundoff = 0x1p-53

// everyWidth runs f with each width that this build and processor have.
func everyWidth[T interface{ Run(string, func(T)) bool }](t T, f func(T)) {
	defer func() { lanes = Lanes() }()
	for _, lanes = range []int{Portable, AVX2, AVX512} {
		if lanes <= Lanes() {
			t.Run(fmt.Sprint("lanes=", lanes), f)
		}
	}
}

func uniform(r *rand.Rand, n int, low, high float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = low + (high-low)*r.Float64()
	}
	return x
}

func near(got, want, tolerance float64) bool {
	if math.IsNaN(want) || math.IsInf(want, 0) {
		return got == want || math.IsNaN(got) && math.IsNaN(want)
	}
	return math.Abs(got-want) <= tolerance
}

// A call applies one kernel to its share of four inputs.
type call[F float32 | float64] struct {
	name   string
	signed bool // whether negative inputs are usual
	run    func(dst, a, b, c, d []F, w []float64) results
}

type results [5]float64

func calls[F float32 | float64]() []call[F] {
	type s = []F
	type w = []float64
	flat := func(s Sides, size float64) results { return results{s.Before, s.After, s.Moved, s.Shifted, size} }
	return []call[F]{
		{"Dot", true, func(_, a, b, _, _ s, _ w) results { return results{Dot(a, b)} }},
		{"WeightedDot", true, func(_, a, b, _, _ s, w w) results { return results{WeightedDot(w, a, b)} }},
		{"Sum", true, func(_, a, _, _, _ s, _ w) results { return results{Sum(a)} }},
		{"SumAbs", true, func(_, a, _, _, _ s, _ w) results { return results{SumAbs(a)} }},
		{"Max", true, func(_, a, _, _, _ s, _ w) results { return results{Max(a)} }},
		{"Min", true, func(_, a, _, _, _ s, _ w) results { return results{Min(a)} }},
		{"MaxAbs", true, func(_, a, _, _, _ s, _ w) results { return results{MaxAbs(a)} }},
		{"Triangle", true, func(_, a, b, c, _ s, _ w) results { return flat(Triangle(a, b, c, nil, 0)) }},
		{"PulledTriangle", true, func(_, a, b, c, d s, _ w) results { return flat(Triangle(a, b, c, d, 0.5)) }},
		{"WeightedTriangle", true, func(_, a, b, c, _ s, w w) results { return flat(WeightedTriangle(w, a, b, c, nil, 0)) }},
		{"WeightedPulledTriangle", true, func(_, a, b, c, d s, w w) results { return flat(WeightedTriangle(w, a, b, c, d, 0.5)) }},
		{"Combine", true, func(dst, a, b, _, _ s, _ w) (r results) { Combine(dst, 0.3, a, -2, b); return }},
		{"Multiply", true, func(dst, a, b, _, _ s, _ w) (r results) { Multiply(dst, a, b); return }},
		{"SoftThreshold", true, func(dst, a, _, _, _ s, _ w) (r results) { SoftThreshold(dst, a, 0.5); return }},
		{"Clamp", true, func(dst, a, b, c, _ s, _ w) (r results) { Clamp(dst, a, b, c); return }},
		{"Exp", true, func(dst, a, _, _, _ s, _ w) (r results) { Exp(dst, a); return }},
		{"EntropyStep", false, func(dst, a, b, _, _ s, _ w) results { return results{EntropyStep(dst, a, b, 0.25)} }},
		{"Log", false, func(dst, a, _, _, _ s, _ w) (r results) { Log(dst, a); return }},
		{"LogRatio", false, func(dst, a, b, _, _ s, _ w) (r results) { LogRatio(dst, a, b, 0); return }},
		{"EntropyDistance", false, func(_, a, b, _, _ s, _ w) results { return results{EntropyDistance(a, b, 0)} }},
		{"EntropyTriangle", false, func(_, a, b, c, _ s, _ w) (r results) { r[0], r[1], r[2] = EntropyTriangle(a, b, c, 0); return }},
	}
}

// outputs runs c on copies of in, followed by NaNs that a stray read would
// pick up and a stray write would replace. dst is in[alias], or apart if −1.
func outputs(t *testing.T, c call[float64], in [5][]float64, alias int) []float64 {
	n := len(in[0])
	padded := func(x []float64) []float64 { return append(slices.Clone(x), math.NaN(), math.NaN())[:n] }
	dst := padded(make([]float64, n))
	for i := range in {
		in[i] = padded(in[i])
	}
	if alias >= 0 {
		dst = in[alias]
	}
	r := c.run(dst, in[0], in[1], in[2], in[3], in[4])
	if !math.IsNaN(dst[:n+1][n]) {
		t.Errorf("%s, n = %d: wrote past the end", c.name, n)
	}
	return append(r[:], dst...)
}

func inputs(r *rand.Rand, n int, signed bool) (in [5][]float64) {
	for i := range in {
		if signed && i < 4 {
			in[i] = uniform(r, n, -2, 2)
		} else {
			in[i] = uniform(r, n, 0.1, 2)
		}
	}
	return in
}

func TestTwinsAgree(t *testing.T) {
	specials := []float64{math.NaN(), math.Inf(1), math.Inf(-1), 0, math.Copysign(0, -1), -1, 5e-324, 1e-310, 1e-150, 1e150, 1e305}
	everyWidth(t, func(t *testing.T) {
		r, width := rand.New(rand.NewPCG(1, 2)), lanes
		for _, c := range calls[float64]() {
			for n := range 42 {
				for round := range 2 + 2*len(specials) {
					in, alias := inputs(r, n, c.signed), r.IntN(4)-1
					if round >= 2 && n > 0 {
						in[r.IntN(4)][r.IntN(n)] = specials[round/2-1]
					}
					got := outputs(t, c, in, alias)
					lanes = Portable
					want := outputs(t, c, in, alias)
					lanes = width
					for i := range want {
						// At most 41 terms, of size at most 100 unless one dominates.
						if !near(got[i], want[i], 1e-12+64*roundoff*math.Abs(want[i])) {
							t.Fatalf("%s, n = %d, alias %d: output %d is %g, want %g\n%v", c.name, n, alias, i, got[i], want[i], in)
						}
					}
				}
			}
		}
	})
}

func TestKnownValues(t *testing.T) {
	everyWidth(t, func(t *testing.T) { knownValues[float64](t, 1e-14) })
	knownValues[float32](t, 1e-6)
}

func knownValues[F float32 | float64](t *testing.T, tolerance float64) {
	const e, l2 = math.E, math.Ln2
	want := map[string][]float64{ // the results, or the two elements of dst
		"Dot": {-10}, "WeightedDot": {-32}, "Sum": {-2}, "SumAbs": {4}, "Max": {1}, "Min": {-3}, "MaxAbs": {3},
		"Triangle": {50, 13, 29, 29, 10}, "PulledTriangle": {50, 13, 29, 48.5, 10},
		"WeightedTriangle": {149, 30, 83, 83, 29}, "WeightedPulledTriangle": {149, 30, 83, 139.25, 29},
		"Combine": {-3.7, -8.9}, "Multiply": {2, -12}, "SoftThreshold": {0.5, -2.5}, "Clamp": {-1, 2},
		"Exp": {e, 1 / (e * e * e)}, "Log": {0, 3 * l2}, "LogRatio": {l2, -l2},
		"EntropyStep":     {1.25 + 8.25/(e*e)},
		"EntropyDistance": {3 - 2*l2}, "EntropyTriangle": {3 - 2*l2, 6*l2 - 3, 2 * l2},
	}
	for _, c := range calls[F]() {
		a, third, dst := []F{1, -3}, []F{-1, 2}, make([]F, 2)
		if !c.signed {
			a, third = []F{1, 8}, []F{1, 2}
		}
		got := c.run(dst, a, []F{2, 4}, third, []F{3, 1}, []float64{2, 3})
		if got == (results{}) {
			got = results{float64(dst[0]), float64(dst[1])}
		}
		var expected results
		copy(expected[:], want[c.name])
		if !slices.EqualFunc(got[:], expected[:], func(g, w float64) bool { return near(g, w, tolerance) }) {
			t.Errorf("%s on %T = %v, want %v", c.name, a, got, want[c.name])
		}
	}
}

func TestNaNPropagatesFromEveryPosition(t *testing.T) {
	everyWidth(t, func(t *testing.T) {
		for _, c := range calls[float64]() {
			for at := range 39 {
				in := inputs(rand.New(rand.NewPCG(3, 4)), 39, c.signed)
				in[0][at] = math.NaN()
				if !slices.ContainsFunc(outputs(t, c, in, -1), math.IsNaN) {
					t.Errorf("%s lost the NaN at %d", c.name, at)
				}
			}
		}
	})
}

func TestCombineCancelsExactly(t *testing.T) {
	everyWidth(t, func(t *testing.T) {
		x := uniform(rand.New(rand.NewPCG(5, 6)), 23, -1, 1)
		if Combine(x, 0.1, x, -0.1, x); MaxAbs(x) != 0 {
			t.Errorf("a·x − a·x = %v", x)
		}
	})
}

func panics(f func()) (did bool) {
	defer func() { did = recover() != nil }()
	f()
	return false
}

func TestLengthMismatchPanics(t *testing.T) {
	unary := []string{"Sum", "SumAbs", "Max", "Min", "MaxAbs"}
	x := make([]float64, 9)
	for _, c := range calls[float64]() {
		if !slices.Contains(unary, c.name) && !panics(func() { c.run(x, x[:8], x, x, x, x) }) {
			t.Errorf("%s accepted a short slice", c.name)
		}
	}
}

func TestNoAllocation(t *testing.T) {
	const n = 3 * entropyChunk
	for _, c := range calls[float64]() {
		in, dst := inputs(rand.New(rand.NewPCG(7, 8)), n, c.signed), make([]float64, n)
		if count := testing.AllocsPerRun(3, func() { c.run(dst, in[0], in[1], in[2], in[3], in[4]) }); count != 0 {
			t.Errorf("%s allocates %g times", c.name, count)
		}
	}
}

func BenchmarkVector(b *testing.B) {
	for _, c := range calls[float64]() {
		for _, n := range []int{10, 10_000} {
			in, dst := inputs(rand.New(rand.NewPCG(9, 10)), n, c.signed), make([]float64, n)
			b.Run(fmt.Sprintf("%s/n=%d", c.name, n), func(b *testing.B) {
				everyWidth(b, func(b *testing.B) {
					for b.Loop() {
						c.run(dst, in[0], in[1], in[2], in[3], in[4])
					}
				})
			})
		}
	}
}
