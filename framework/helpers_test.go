package framework_test

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/numeric/maxnorm"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
	"github.com/nehpe/nehpe/space/linear"
)

type (
	vector = []float64
	step   = framework.Step[vector]
	state  = framework.State[vector]
)

// method is an instance made of its two parts, so that a test can tamper with either.
type method struct {
	setting framework.Setting[vector]
	step    func(out *step, in *state) error
}

func (m method) Setting() framework.Setting[vector] { return m.setting }
func (m method) Step(out *step, in *state) error    { return m.step(out, in) }

// then returns m with each step followed by tamper.
func (m method) then(tamper func(out *step, in *state)) method {
	honest := m.step
	m.step = func(out *step, in *state) error {
		err := honest(out, in)
		tamper(out, in)
		return err
	}
	return m
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// affine is T(z) = M(z − solution), with M a rotation plus damping·I.
type affine struct {
	matrix   *mat.Dense
	solution vector
	operator operator.Operator[vector]
}

func newAffine(seed uint64, n int, damping, scale float64) affine {
	random := rand.New(rand.NewPCG(seed, 1))
	a := affine{matrix: mat.NewDense(n, n, nil), solution: make(vector, n)}
	for i := range n {
		a.solution[i] = scale * random.NormFloat64()
		a.matrix.Set(i, i, damping)
		for j := range i {
			entry := random.NormFloat64()
			a.matrix.Set(i, j, entry)
			a.matrix.Set(j, i, -entry)
		}
	}
	m, offset := must(linear.Dense[float64](a.matrix)), make(vector, n)
	m.Apply(offset, a.solution)
	floats.Scale(-1, offset)
	a.operator = must(operator.Affine(m, offset))
	return a
}

func (a affine) origin() vector { return make(vector, len(a.solution)) }

// proximal is the exact proximal point method with step 1.
func proximal(t operator.Operator[vector]) method {
	s := t.Space
	return method{
		framework.Setting[vector]{Operator: t, Geometry: bregman.Euclidean(s), Lambda: 1, Regularizes: true},
		func(out *step, in *state) error {
			s.Combine(out.Trial, 1/(1+in.Mu), in.Point, in.Mu/(1+in.Mu), in.Anchor)
			t.Resolve(out.Trial, 1/(1+in.Mu), out.Trial)
			s.Copy(out.Next, out.Trial)
			return nil
		},
	}
}

// extragradient is Korpelevich's method without constraints, at σ = 0.81.
func (a affine) extragradient() method {
	t, s := a.operator, a.operator.Space
	lambda, value := 0.9/mat.Norm(a.matrix, 2), s.New()
	return method{
		framework.Setting[vector]{Operator: t, Geometry: bregman.Euclidean(s), Sigma: 0.81, Lambda: lambda},
		func(out *step, in *state) error {
			t.Apply(value, in.Point)
			s.Combine(out.Trial, 1, in.Point, -lambda, value)
			t.Apply(value, out.Trial)
			s.Combine(out.Next, 1, in.Point, -lambda, value)
			return nil
		},
	}
}

func solve(t *testing.T, m framework.Instance[vector], start vector, settings framework.Settings, want framework.Status) framework.Result[vector] {
	t.Helper()
	result, err := framework.Solve(t.Context(), m, start, settings)
	if err != nil || result.Status != want {
		t.Fatalf("status %q after %d steps, error %v; want %q", result.Status, result.Steps, err, want)
	}
	return result
}

func near(t *testing.T, name string, got, want vector, tolerance float64) {
	t.Helper()
	if distance := maxnorm.Distance(got, want); !(distance <= tolerance) {
		t.Errorf("%s = %v, want %v: off by %g", name, got, want, distance)
	}
}

func reals(n int) space.Space[vector] { return space.Real[float64](n) }
