package kernel

import (
	"math"
	"math/big"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
)

func exact(x float64) *big.Float { return big.NewFloat(x).SetPrec(320) }

func rounded(x *big.Float) float64 {
	f, _ := x.Float64()
	return f
}

// exactLog takes square roots until the series of log(1+t) is short.
func exactLog(x *big.Float) *big.Float {
	const halvings = 30
	t := exact(0).Set(x)
	for range halvings {
		t.Sqrt(t)
	}
	t.Sub(exact(1), t)
	sum, power := exact(0), exact(1)
	for k := 1.0; k <= 12; k++ {
		sum.Sub(sum, exact(0).Quo(power.Mul(power, t), exact(k)))
	}
	return sum.SetMantExp(sum, halvings)
}

// exactTerm evaluates the definitions, with enough digits to afford them.
func exactTerm(from, to, shift float64) (logRatio, distance float64) {
	a, b := exact(0).Add(exact(from), exact(shift)), exact(0).Add(exact(to), exact(shift))
	l := exactLog(exact(0).Quo(b, a))
	d := exact(0).Mul(b, l)
	return rounded(l), rounded(d.Add(d.Sub(d, b), a))
}

func TestEntropyKeepsRelativeAccuracy(t *testing.T) {
	type sample struct{ from, to, shift, logRatio, distance float64 }
	r := rand.New(rand.NewPCG(1, 1))
	samples := []sample{{from: 1e-300, to: 1e100}, {from: 1, to: 5e-324}, {from: 1e-150, to: 1}, {from: 0, to: 1e-20, shift: 1e-3}}
	for i := range 1500 {
		s := sample{from: math.Exp(-30 * r.Float64()), shift: float64(i%2) * 1e-3}
		spread := [...]float64{math.Exp(-34 * r.Float64()), 1.2, 400}[i%3]
		s.to = s.from * math.Exp(spread*(2*r.Float64()-1))
		samples = append(samples, s)
	}
	for i, s := range samples {
		samples[i].logRatio, samples[i].distance = exactTerm(s.from, s.to, s.shift)
	}
	everyWidth(t, func(t *testing.T) {
		const n = 9
		for _, s := range samples {
			from, to := slices.Repeat([]float64{s.from}, n), slices.Repeat([]float64{s.to}, n)
			check := func(name string, got, want, units float64) {
				if !near(got, want, units*roundoff*math.Abs(want)) {
					t.Errorf("%s of %+v: %g, want %g", name, s, got, want)
				}
			}
			dst := make([]float64, n)
			LogRatio(dst, from, to, s.shift)
			check("LogRatio", dst[0], s.logRatio, 8)
			// Just outside the series, b·log(b/a) is 8 times the distance.
			check("EntropyDistance", EntropyDistance(from, to, s.shift)/n, s.distance, 64)
			before, after, moved := EntropyTriangle(from, to, to, s.shift)
			check("before", before/n, s.distance, 64)
			check("after", after, 0, 0)
			check("moved", moved, math.Abs(s.logRatio), 8)
			_, after, _ = EntropyTriangle(to, to, from, s.shift)
			check("after, from afar", after/n, s.distance, 64)
		}
	})
}

func TestEntropyOnTheBoundary(t *testing.T) {
	inf, nan := math.Inf(1), math.NaN()
	everyWidth(t, func(t *testing.T) {
		for _, c := range []struct{ from, to, logRatio, distance float64 }{
			{0, 0, 0, 0}, {0.5, 0, -inf, 0.5}, {0, 0.5, inf, inf}, {-1, 1, nan, nan}, {-1, -1, nan, nan},
		} {
			from, to, dst := slices.Repeat([]float64{1}, 30), slices.Repeat([]float64{1}, 30), make([]float64, 30)
			from[11], to[11] = c.from, c.to
			LogRatio(dst, from, to, 0)
			before, _, moved := EntropyTriangle(from, to, to, 0)
			if d := EntropyDistance(from, to, 0); !near(Sum(dst), c.logRatio, 0) || !near(d, c.distance, 0) ||
				!near(before, c.distance, 0) || !near(moved, math.Abs(c.logRatio), 0) {
				t.Errorf("%+v: log ratio %g, distance %g, before %g, moved %g", c, Sum(dst), d, before, moved)
			}
		}
	})
}

func TestExpAndLogOverTheirRange(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	x := slices.Concat(uniform(r, 20_000, -750, 709), uniform(r, 20_000, -1, 1), []float64{0, 710, 1e300, -1e300})
	everyWidth(t, func(t *testing.T) {
		exp, back := make([]float64, len(x)), make([]float64, len(x))
		Exp(exp, x)
		Log(back, exp)
		for i := range x {
			if want := math.Exp(x[i]); !near(exp[i], want, 6*roundoff*want+5e-324) {
				t.Fatalf("exp(%g) = %g, want %g", x[i], exp[i], want)
			}
			if want := log(exp[i]); !near(back[i], want, 8*roundoff*math.Abs(want)) {
				t.Fatalf("log(%g) = %g, want %g", exp[i], back[i], want)
			}
		}
	})
}

func TestLongEntropyTriangle(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	in := inputs(rand.New(rand.NewPCG(3, 3)), 9*entropyChunk+13, false)
	point, trial, next, ratios := in[0], in[1], in[2], in[3]
	next[len(next)-1] = 1e3
	LogRatio(ratios, point, next, 0.1)
	want := results{EntropyDistance(point, trial, 0.1), EntropyDistance(next, trial, 0.1), MaxAbs(ratios)}
	var serial results
	for procs := 1; procs <= 4; procs++ {
		runtime.GOMAXPROCS(procs)
		var got results
		got[0], got[1], got[2] = EntropyTriangle(point, trial, next, 0.1)
		if procs == 1 {
			serial = got
		}
		if got != serial || !slices.EqualFunc(got[:], want[:], func(g, w float64) bool { return near(g, w, 1e-12*w) }) {
			t.Errorf("GOMAXPROCS %d: %v, want %v with the bits of %v", procs, got, want, serial)
		}
	}
}

// BenchmarkVector has far points; the steps of a solver have near ones.
func BenchmarkNearEntropyTriangle(b *testing.B) {
	r := rand.New(rand.NewPCG(4, 4))
	point, trial, next := uniform(r, 10_000, 1, 1.1), uniform(r, 10_000, 1, 1.1), uniform(r, 10_000, 1, 1.1)
	everyWidth(b, func(b *testing.B) {
		for b.Loop() {
			EntropyTriangle(point, trial, next, 0)
		}
	})
}
