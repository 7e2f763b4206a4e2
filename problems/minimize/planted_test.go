package minimize_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"golang.org/x/exp/constraints"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/problems/minimize"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

var plantedProblems = flag.Int("planted", 300, "how many random problems with a known answer are solved")

// A planter draws a sum whose only minimizer is known. Each term is moved to have a chosen
// subgradient at x, and a quadratic cancels their sum.
type planter[F constraints.Float] struct {
	*rand.Rand
	units
}

func (p planter[F]) vector(n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = p.NormFloat64()
	}
	return x
}

func (p planter[F]) function(n int) convex.Function[[]F] {
	s, ones := space.Real[F](n), filled[F](n, 1)
	switch p.IntN(12) {
	case 0:
		return must(convex.Norm1[F](n, 1))
	case 1:
		return must(convex.Norm2(s, 1))
	case 2:
		return must(convex.NormInf[F](n, 1))
	case 3:
		return must(convex.Huber[F](n, 0.5))
	case 4:
		return must(convex.Hinge(ones))
	case 5:
		return must(convex.Logistic(ones))
	case 6:
		return must(convex.NegativeEntropy[F](n))
	case 7:
		return must(convex.Poisson(ones))
	case 8:
		return must(convex.TotalVariation[F](n, 1))
	case 9:
		return must(convex.LogSumExp[F](n))
	case 10:
		return must(convex.Quantile[F](n, 0.3))
	}
	return must(convex.ElasticNet[F](n, 1, 1))
}

func (p planter[F]) set(n int) convex.Set[[]F] {
	switch p.IntN(6) {
	case 0:
		return must(convex.NonNegative[F](n))
	case 1:
		return must(convex.Ball2(space.Real[F](n), 1))
	case 2:
		return must(convex.Simplex[F](n, 1))
	case 3:
		return must(convex.Ball1[F](n, 1))
	case 4:
		return must(convex.SecondOrderCone[F](n))
	}
	return must(convex.BallInf[F](n, 1))
}

// draw returns the terms, and their minimizer before the change of units.
func (p planter[F]) draw() (terms []minimize.Summand[[]F], x []float64) {
	n := 2 + p.IntN(20)
	x = p.vector(n)
	slope := mat.NewVecDense(n, nil)
	for range 1 + p.IntN(3) {
		m, size := 2+p.IntN(20), math.Pow(10, 2*p.Float64()-1)
		k := mat.NewDense(m, n, times[float64](size/math.Sqrt(float64(n)), p.vector(m*n)))
		f := p.function(m)
		if p.IntN(3) == 0 {
			f = convex.Indicator(p.set(m))
		}
		input, point := times[F](1, p.vector(m)), make([]F, m)
		f.Prox(point, 1, input)
		var offset, subgradient, pulled mat.VecDense
		subgradient.SubVec(mat.NewVecDense(m, entries(input)), mat.NewVecDense(m, entries(point)))
		offset.MulVec(k, mat.NewVecDense(n, x))
		offset.SubVec(&offset, mat.NewVecDense(m, entries(point)))
		pulled.MulVec(k.T(), &subgradient)
		slope.AddVec(slope, &pulled)
		k.Scale(1/p.x, k)
		f = must(convex.Scale(p.cost, must(convex.Translate(f, times[F](1, offset.RawVector().Data)))))
		terms = append(terms, minimize.Through(f, must(linear.Dense[F](k))))
	}
	// ½‖z − centre‖² has the gradient −slope at x.
	slope.AddVec(slope, mat.NewVecDense(n, x))
	half := must(convex.SquaredNorm(space.Real[F](n), p.cost/(p.x*p.x)))
	return append(terms, minimize.Term(must(convex.Translate(half, times[F](p.x, slope.RawVector().Data))))), x
}

func solvePlanted[F constraints.Float](t *testing.T, instance string, count int, accuracy float64) (solved, steps int) {
	t.Helper()
	for seed := range uint64(count) {
		p := planter[F]{rand.New(rand.NewPCG(seed, 15)), allUnits[seed%uint64(len(allUnits))]}
		terms, want := p.draw()
		settings := minimize.Settings{Instance: instance, Settings: framework.Settings{MaxSteps: 4 * mostSteps}}
		result, err := minimize.Solve(t.Context(), settings, terms...)
		miss := math.NaN()
		if err == nil {
			miss = near[[]F](want)(p.units, result)
		}
		switch report := fmt.Sprintf("seed %d: %s after %d steps, error %.1e", seed, result.Status, result.Steps, miss); {
		case err != nil:
			t.Errorf("seed %d: %.400v", seed, err)
		case result.Status == framework.Solved && miss <= accuracy:
			solved, steps = solved+1, steps+result.Steps
		case result.Status == framework.Stalled || result.Status == framework.StepLimit:
			t.Logf("%s, residuals %.0e and %.0e", report, result.PrimalResidual, result.DualResidual)
		default:
			t.Error(report)
		}
	}
	t.Logf("%d of %d solved, in %d steps on average", solved, count, steps/max(solved, 1))
	return solved, steps
}

func TestPlantedAnswersAreFoundInAnyUnits(t *testing.T) {
	if solved, _ := solvePlanted[float64](t, "", *plantedProblems, 1e-4); solved < *plantedProblems*99/100 {
		t.Error("too few are solved")
	}
}

func TestFloat32IsRightOrSaysThatItIsNotSolved(t *testing.T) {
	if solved, _ := solvePlanted[float32](t, "", *plantedProblems, 1e-2); solved < *plantedProblems*9/10 {
		t.Error("too few are solved")
	}
}

func TestANamedInstanceFindsThePlantedAnswer(t *testing.T) {
	for _, instance := range []string{"chambolle-pock", "condat-vu", "spingarn", "projective-splitting", "tseng"} {
		t.Run(instance, func(t *testing.T) {
			if solved, _ := solvePlanted[float64](t, instance, *plantedProblems/30, 1e-4); solved == 0 {
				t.Error("none is solved")
			}
		})
	}
}
