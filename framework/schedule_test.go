package framework_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space/bregman"
	"github.com/nehpe/nehpe/space/linear"
)

func TestEveryScheduleReturnsATrueCertificate(t *testing.T) {
	a := newAffine(1, 6, 0.05, 1)
	for _, schedule := range framework.Schedules() {
		for _, audit := range []bool{false, true} {
			result := solve(t, proximal(a.operator), a.origin(), framework.Settings{Schedule: schedule, Tolerance: 1e-9, Audit: audit}, framework.Solved)
			value := a.origin()
			a.operator.Apply(value, result.Point)
			near(t, string(schedule)+": r̃", result.Value, value, 1e-14)
			near(t, string(schedule)+": the displacement", result.Displacement, value, 1e-14)
			near(t, string(schedule)+": z̃", result.Point, a.solution, 1e-9/0.05)
			c := result.Certificate
			if c.Inclusion != enlargement.Proved || !(c.Residual <= 1e-9) || !(math.Abs(c.Residual-floats.Norm(value, 2)) <= 1e-14) {
				t.Errorf("%s: certificate %+v, but ‖T(z̃)‖ = %g", schedule, c, floats.Norm(value, 2))
			}
		}
	}
}

// frameworkThree is Frameworks 2 and 3 written out for the proximal point method.
func frameworkThree(a affine, rho float64) (point vector, steps, cycles int) {
	n := len(a.solution)
	for bound := rho; ; bound *= 2 {
		cycles++
		mu, z := rho/bound, a.origin()
		shifted := mat.DenseCopyOf(a.matrix)
		for i := range n {
			shifted.Set(i, i, shifted.At(i, i)+1+mu)
		}
		for {
			steps++
			right, next := mat.NewVecDense(n, nil), mat.NewVecDense(n, nil)
			right.MulVec(a.matrix, mat.NewVecDense(n, a.solution))
			floats.Add(right.RawVector().Data, z)
			if err := next.SolveVec(shifted, right); err != nil {
				panic(err)
			}
			r := floats.SubTo(a.origin(), z, next.RawVector().Data)
			z = next.RawVector().Data
			if floats.Norm(r, 2) <= rho/2 {
				if floats.AddScaled(r, -mu, z); floats.Norm(r, 2) <= rho {
					return z, steps, cycles
				}
				break
			}
		}
	}
}

func TestDynamicIsFrameworkThreeAsPrinted(t *testing.T) {
	for seed := range uint64(5) {
		a := newAffine(seed, 4, 0, 3)
		point, steps, cycles := frameworkThree(a, 1e-5)
		result := solve(t, proximal(a.operator), a.origin(), framework.Settings{Schedule: framework.Dynamic, Tolerance: 1e-5}, framework.Solved)
		near(t, "z̃", result.Point, point, 1e-12)
		if result.Steps != steps || result.Cycles != cycles {
			t.Errorf("%d steps in %d cycles, want %d in %d", result.Steps, result.Cycles, steps, cycles)
		}
	}
}

func TestStaticSaysWhenItsBoundIsTooSmall(t *testing.T) {
	a := newAffine(2, 4, 1, 10)
	settings := framework.Settings{Schedule: framework.Static, Bound: 0x1p-7, Observer: func(r framework.Record) {
		if r.Mu != 1e-6/0x1p-7 {
			t.Errorf("μ = %g, want ρ/𝒟", r.Mu)
		}
	}}
	result := solve(t, proximal(a.operator), a.origin(), settings, framework.BoundTooSmall)
	if c := result.Certificate; !(c.Residual > 1e-6) || c.Inclusion != enlargement.Proved {
		t.Errorf("certificate %+v", c)
	}
}

func TestDefaultScheduleIsWarmWhereItCanBe(t *testing.T) {
	a := newAffine(3, 4, 1, 1)
	for want, m := range map[framework.Schedule]method{framework.Warm: proximal(a.operator), framework.Plain: a.extragradient()} {
		if got := solve(t, m, a.origin(), framework.Settings{}, framework.Solved).Schedule; got != want {
			t.Errorf("schedule %s, want %s", got, want)
		}
	}
}

func TestWarmKeepsTheAnchorAndThePoint(t *testing.T) {
	a := newAffine(4, 4, 0.1, 1)
	start := vector{1, 2, 3, 4}
	last, mu, over := slices.Clone(start), 2.0, true
	for it, err := range framework.Steps(t.Context(), proximal(a.operator), start, framework.Settings{}) {
		if err != nil {
			t.Fatal(err)
		}
		if over {
			mu /= 2
		}
		if !slices.Equal(it.Point, last) || !slices.Equal(it.Anchor, start) || it.Mu != mu || (it.K == 1) != over {
			t.Fatalf("step %d: %+v", it.Step, it)
		}
		copy(last, it.Next)
		over = it.Regularized <= max(1e-6/2, it.Residual/4)
	}
}

func TestAccelerationPaysOnASlowRotation(t *testing.T) {
	m := must(linear.Dense[float64](mat.NewDense(2, 2, []float64{0, 0.02, -0.02, 0})))
	slow := must(operator.Affine(m, vector{0.02, -0.02}))
	steps := map[framework.Schedule]int{}
	for _, schedule := range []framework.Schedule{framework.Plain, framework.Halpern, framework.Anderson} {
		result := solve(t, proximal(slow), vector{0, 0}, framework.Settings{Schedule: schedule, Tolerance: 1e-10}, framework.Solved)
		near(t, string(schedule), result.Point, vector{-1, -1}, 1e-8)
		steps[schedule] = result.Steps
	}
	if 20*steps[framework.Halpern] > steps[framework.Plain] || steps[framework.Anderson] > 30 {
		t.Errorf("steps: %v", steps)
	}
}

func TestAndersonFallsBackToThePlainStep(t *testing.T) {
	// The slope of T changes sharply, so that extrapolation overshoots.
	kinked := operator.Operator[vector]{Space: reals(1), Resolve: func(dst vector, gamma float64, v vector) {
		if dst[0] = v[0]; math.Abs(v[0]) <= 1+gamma*1.001 {
			dst[0] /= 1 + gamma*1.001
		} else {
			dst[0] = (dst[0] - math.Copysign(gamma, dst[0])) / (1 + 0.001*gamma)
		}
	}}
	var plainNext float64
	lastResidual, rejected, fallbacks := math.Inf(1), false, 0
	for it, err := range framework.Steps(t.Context(), proximal(kinked), vector{30}, framework.Settings{Schedule: framework.Anderson}) {
		if err != nil {
			t.Fatal(err)
		}
		if rejected {
			if fallbacks++; it.Point[0] != plainNext {
				t.Fatalf("step %d starts at %v, want %v", it.Step, it.Point, plainNext)
			}
		}
		if rejected = it.Regularized > lastResidual; !rejected {
			plainNext, lastResidual = it.Next[0], it.Regularized
		}
		if it.Result != nil && (it.Result.Status != framework.Solved || fallbacks == 0) {
			t.Errorf("%s after %d fallbacks", it.Result.Status, fallbacks)
		}
	}
}

func TestScheduleRefusalsSayWhy(t *testing.T) {
	a := newAffine(5, 2, 1, 1)
	linked, entropic := proximal(a.operator), proximal(a.operator)
	linked.setting.Tau = 0.5
	entropic.setting.Geometry = must(bregman.Entropy[float64](2))
	for _, c := range []struct {
		method   method
		settings framework.Settings
		want     string
	}{
		{a.extragradient(), framework.Settings{Schedule: framework.Dynamic}, "does not take μ > 0"},
		{linked, framework.Settings{Schedule: framework.Halpern}, "summable error"},
		{entropic, framework.Settings{Schedule: framework.Anderson}, "quadratic"},
		{entropic, framework.Settings{Schedule: framework.Warm}, "not regular"},
		{linked, framework.Settings{Schedule: "fast"}, "plain, static, dynamic, warm, halpern, anderson"},
		{a.extragradient(), framework.Settings{Schedule: framework.Halpern, Ergodic: true}, "no ergodic triple"},
	} {
		if _, err := framework.Solve(t.Context(), c.method, vector{0.5, 0.5}, c.settings); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: error %v, want %q", c.settings.Schedule, err, c.want)
		}
	}
}

func TestFrameworkOneTakesAnyStronglyMonotoneS(t *testing.T) {
	strong, skew := newAffine(6, 4, 0.5, 1), newAffine(7, 4, 0, 1)
	sum := mat.NewDense(4, 4, nil)
	sum.Add(strong.matrix, skew.matrix)
	offset, other := strong.origin(), strong.origin()
	strong.operator.Apply(offset, strong.origin())
	skew.operator.Apply(other, strong.origin())
	floats.Add(offset, other)
	m := proximal(must(operator.Affine(must(linear.Dense[float64](sum)), offset)))
	m.setting.Operator, m.setting.Strong, m.setting.StrongModulus = skew.operator, strong.operator, 0.5
	settings := framework.Settings{Schedule: framework.Plain, Tolerance: 1e-10, Audit: true}
	result := solve(t, m, strong.origin(), settings, framework.Solved)
	var want mat.VecDense
	if err := want.SolveVec(sum, mat.NewVecDense(4, floats.ScaleTo(other, -1, offset))); err != nil {
		t.Fatal(err)
	}
	near(t, "z̃", result.Point, want.RawVector().Data, 1e-9)

	ignoresS := proximal(skew.operator)
	ignoresS.setting = m.setting
	if result, _ := framework.Solve(t.Context(), ignoresS, strong.origin(), settings); result.Status != framework.Violated {
		t.Errorf("a method that ignores S is %s", result.Status)
	}
}

func TestErgodicTripleIsEquation24(t *testing.T) {
	a := newAffine(8, 4, 0.2, 1)
	for _, settings := range []framework.Settings{
		{Schedule: framework.Plain, Tolerance: 1e-2},
		{Schedule: framework.Plain, Tolerance: 1e-2, ErgodicSkip: 5},
		{Schedule: framework.Dynamic, Tolerance: 3e-2, ErgodicSkip: 1, Audit: true},
	} {
		settings.Ergodic = true
		var trials, residuals []vector
		for it, err := range framework.Steps(t.Context(), proximal(a.operator), a.origin(), settings) {
			if err != nil {
				t.Fatal(err)
			}
			if it.K == 1 {
				trials, residuals = nil, nil
			}
			if it.K > settings.ErgodicSkip {
				trials, residuals = append(trials, slices.Clone(it.Trial)), append(residuals, floats.SubTo(a.origin(), it.Point, it.Next))
			}
			if it.Result == nil {
				continue
			}
			point, value, epsilon, weight := a.origin(), a.origin(), 0.0, 1/float64(len(trials))
			for i := range trials {
				floats.AddScaled(point, weight, trials[i])
				floats.AddScaled(value, weight, residuals[i])
			}
			for i := range trials {
				epsilon += weight * floats.Dot(residuals[i], floats.SubTo(a.origin(), trials[i], point))
			}
			floats.AddScaled(value, -it.Mu, point)
			c := it.Result.Certificate
			near(t, "z̃ᵃ", it.Result.Point, point, 1e-13)
			near(t, "r̃ᵃ", it.Result.Value, value, 1e-13)
			near(t, "εᵃ and ‖r̃ᵃ‖", vector{c.Epsilon, c.Residual}, vector{epsilon, floats.Norm(value, 2)}, 1e-13)
			if it.Result.Status != framework.Solved || !c.Ergodic || len(trials) < 5 {
				t.Errorf("%+v from %d terms", it.Result.Summary, len(trials))
			}
		}
	}
}
