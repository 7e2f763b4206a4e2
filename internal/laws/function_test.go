package laws_test

import (
	"math"
	"strings"
	"testing"

	"golang.org/x/exp/constraints"

	"github.com/nehpe/nehpe/internal/boxed"
	"github.com/nehpe/nehpe/internal/laws"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
)

func soundFunctions[F constraints.Float](t *testing.T) map[string]convex.Function[[]F] {
	t.Helper()
	checked := func(f convex.Function[[]F], err error) convex.Function[[]F] {
		if err == nil {
			err = laws.Function(boxed.Function(f), nil, 1)
		}
		if err != nil {
			t.Fatal(err)
		}
		return f
	}
	ball, err := convex.Ball2(space.Real[F](3), 1)
	return map[string]convex.Function[[]F]{
		"ball":     checked(convex.Indicator(ball), err),
		"norm":     checked(convex.Norm1[F](3, 1)),
		"square":   checked(convex.SquaredNorm(space.Real[F](3), 2)),
		"logistic": checked(convex.Logistic([]F{1, -1, 1})),
		"entropy":  checked(convex.NegativeEntropy[F](3)),
	}
}

func rejectsProxOffByOnePercent[F constraints.Float](t *testing.T) {
	for name, f := range soundFunctions[F](t) {
		for _, factor := range []float64{0.99, 1.01} {
			faults := map[string]func(dst []F, gamma float64, x []F){
				"result": func(dst []F, gamma float64, x []F) {
					f.Prox(dst, gamma, x)
					f.Space.Combine(dst, factor, dst, 0, dst)
				},
			}
			if name != "ball" { // which has no use for γ
				faults["step"] = func(dst []F, gamma float64, x []F) { f.Prox(dst, factor*gamma, x) }
			}
			for fault, prox := range faults {
				// With a value and nothing else to compare the prox with.
				if laws.Function(boxed.Function(convex.Function[[]F]{Space: f.Space, Value: f.Value, Prox: prox}), nil, 1) == nil {
					t.Errorf("%s passes with its %s times %v", name, fault, factor)
				}
			}
		}
	}
}

func TestFunctionRejectsProxOffByOnePercent(t *testing.T) {
	t.Run("float64", rejectsProxOffByOnePercent[float64])
	t.Run("float32", rejectsProxOffByOnePercent[float32])
}

func TestFunctionNamesTheBrokenLaw(t *testing.T) {
	type function = convex.Function[[]float64]
	sound := soundFunctions[float64](t)["square"]
	s := sound.Space
	for law, spoil := range map[string]func(f *function){
		"the prox is in the domain": func(f *function) { f.Value = func([]float64) float64 { return math.Inf(1) } },
		"the destination is not read": func(f *function) {
			f.Prox = func(dst []float64, gamma float64, x []float64) { s.Combine(dst, 1/(1+2*gamma), x, 0, dst) }
		},
		"the destination may be the argument": func(f *function) {
			f.Prox = func(dst []float64, gamma float64, x []float64) { clear(dst); sound.Prox(dst, gamma, x) }
		},
		"the argument is left alone": func(f *function) {
			f.Prox = func(dst []float64, gamma float64, x []float64) { sound.Prox(x, gamma, x); copy(dst, x) }
		},
		"firmly nonexpansive": func(f *function) {
			f.Prox = func(dst []float64, _ float64, x []float64) { s.Combine(dst, -1, x, 0, x) }
		},
		"implicit gradient step": func(f *function) { f.Gradient = s.Copy },
		"lies above its tangents": func(f *function) {
			*f = function{Space: s, Value: sound.Value, Gradient: s.Copy}
		},
		"Fenchel–Young holds with equality": func(f *function) {
			f.Conjugate = func(v []float64) float64 { return sound.Conjugate(v) + 1e-6 }
		},
		"declared Lipschitz constant": func(f *function) { f.Lipschitz, f.Convexity = 1.98, 0 },
		"declared convexity":          func(f *function) { f.Lipschitz, f.Convexity = 0, 2.02 },
		"coefficients": func(f *function) {
			f.Quadratic = func() convex.Coefficients {
				return convex.Coefficients{Hessian: sound.Quadratic().Hessian, Linear: []float64{0, 0, 1e-3}}
			}
		},
		"the function is convex": func(f *function) {
			*f = function{Space: s, Value: func(x []float64) float64 { return -sound.Value(x) }}
		},
		"DiagonalProx is Prox": func(f *function) {
			f.DiagonalProx = func(dst, gamma, x []float64) { sound.Prox(dst, gamma[0], x) }
		},
		"entry 1 of the Groups is 3": func(f *function) { f.Groups = []int{0, 3, 1} },
		"no Value":                   func(f *function) { f.Value = nil },
	} {
		f := sound
		spoil(&f)
		if err := laws.Function(boxed.Function(f), nil, 1); err == nil || !strings.Contains(err.Error(), law) {
			t.Errorf("got %v, want an error that says %q", err, law)
		}
	}
}

func TestSetRejectsOneThatIsNotSeparable(t *testing.T) {
	ball, err := convex.Ball2(space.Real[float64](3), 1)
	if err != nil {
		t.Fatal(err)
	}
	ball.Separable = true
	if err := laws.Set(boxed.Set(ball), 1); err == nil || !strings.Contains(err.Error(), "DiagonalProx") {
		t.Errorf("got %v", err)
	}
}

func TestSetRejectsWrongSupport(t *testing.T) {
	ball, err := convex.Ball2(space.Real[float64](3), 1)
	if err != nil || laws.Set(boxed.Set(ball), 1) != nil {
		t.Fatal("the ball is refused")
	}
	ball.Support = func(v []float64) float64 { return 1.01 * space.Norm(ball.Space, v) }
	if laws.Set(boxed.Set(ball), 1) == nil {
		t.Error("a support function that is 1% too large passes")
	}
}
