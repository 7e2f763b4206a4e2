package linear_test

import (
	"math"
	"testing"

	"golang.org/x/exp/constraints"

	"github.com/nehpe/nehpe/space/linear"
)

// checkNorm tests the estimate for k against its true norm, and its cost.
func checkNorm[F constraints.Float](t *testing.T, name string, k linear.Map[[]F, []F], norm float64) {
	t.Helper()
	counted, calls := opaque(k), 0
	counted.Apply = func(dst, x []F) {
		calls++
		k.Apply(dst, x)
	}
	got, err := linear.Norm(counted)
	if err != nil || !(got >= norm) || !(got <= 1.0205*norm) || calls > 75 {
		t.Errorf("%s: got %v, %v in %d products, want %v to 2%% more", name, got, err, calls, norm)
	}
	if again := must(linear.Norm(counted)); again != got {
		t.Errorf("%s: %v, then %v", name, got, again)
	}
}

func testSpectra[F constraints.Float](t *testing.T, scales ...float64) {
	const n = 2000
	for name, spectrum := range map[string]func(x float64) float64{
		"flat":            func(float64) float64 { return 1 },
		"even":            func(x float64) float64 { return x },
		"clustered":       func(x float64) float64 { return 1 - 1e-6*x },
		"crowded at ends": func(x float64) float64 { return 0.97 * math.Sin(x*math.Pi/2) },
		"just below":      func(x float64) float64 { return 0.975 * x },
		"plateau":         func(float64) float64 { return 0.999 },
		"rank one":        func(float64) float64 { return 0 },
	} {
		for _, scale := range scales {
			for top := 0; top < n; top += 333 {
				d := make([]F, n)
				for i := range d {
					d[i] = F(scale * spectrum(float64(i)/n))
				}
				d[top] = F(scale)
				checkNorm(t, name, must(linear.Diagonal(d)), float64(d[top]))
			}
		}
	}
}

func TestNormOnHardSpectra(t *testing.T) {
	testSpectra[float64](t, 1, 1e-200, 1e200)
	testSpectra[float32](t, 1, 1e-25, 1e25)
}

// Differences vanish on the vector of ones, a common choice of start.
func TestNormOfStructuredMaps(t *testing.T) {
	line, image := must(linear.Difference[float64](5000)), must(linear.Difference2D[float32](40, 50))
	checkNorm(t, "line", line, line.Bound)
	checkNorm(t, "image", image, image.Bound)
	wide := gaussian(5, 100, 300)
	checkNorm(t, "gaussian", must(linear.Dense[float64](wide)), spectralNorm(wide))
	checkNorm(t, "zero", linear.Zero(line.Domain, line.Range), 0)
}

func TestNormRefusesBrokenMaps(t *testing.T) {
	k := opaque(must(linear.Difference[float64](200)))
	negated := k
	negated.Adjoint = must(linear.Scale(-1, k)).Adjoint
	late, calls := k, 0
	late.Apply = func(dst, x []float64) {
		k.Apply(dst, x)
		if calls++; calls > 5 {
			dst[7] = math.NaN()
		}
	}
	for name, broken := range map[string]linear.Map[[]float64, []float64]{"negated adjoint": negated, "late NaN": late} {
		if got, err := linear.Norm(broken); err == nil {
			t.Errorf("%s: got %v, want an error", name, got)
		}
	}
}

func BenchmarkNorm(b *testing.B) {
	k := must(linear.Dense[float64](gaussian(1, 5000, 1000)))
	for b.Loop() {
		must(linear.Norm(k))
	}
}
