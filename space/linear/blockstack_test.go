package linear_test

import (
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

func stacked(first mat.Matrix, rest ...mat.Matrix) mat.Matrix {
	for _, m := range rest {
		var stack mat.Dense
		stack.Stack(first, m)
		first = &stack
	}
	return first
}

func TestBlockStackCarriesKnowledge(t *testing.T) {
	s := space.Real[float64](20)
	identity, zero, dense := linear.Identity(s), linear.Zero(s, space.Real[float64](2)), must(linear.Dense[float64](gaussian(1, 2, 20)))
	if k := must(linear.BlockStack(identity, zero, must(linear.Scale(2, identity)))); k.Gram != 5 || k.IsZero || k.CoGram != 0 {
		t.Errorf("Gram %v, CoGram %v, IsZero %v", k.Gram, k.CoGram, k.IsZero)
	}
	if !must(linear.BlockStack(zero, zero)).IsZero {
		t.Error("a stack of zeros is not known to be zero")
	}
	if _, sparse := must(linear.BlockStack(identity, dense)).Matrix.(*linear.SparseMatrix); !sparse {
		t.Error("two dense rows make the identity dense")
	}
	if _, full := must(linear.BlockStack(zero, dense)).Matrix.(*mat.Dense); !full {
		t.Error("a stack that is half full is not dense")
	}
	for want, err := range map[string]error{
		"no map":       errorOf(linear.BlockStack[[]float64, []float64]()),
		"map 1: linea": errorOf(linear.BlockStack(linear.Map[[]float64, []float64]{}, dense)),
		"map 3":        errorOf(linear.BlockStack(identity, dense, linear.Adjoint(dense))),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func checkGramSolve[V, W any](t *testing.T, name string, k linear.Map[V, W], want mat.Matrix) {
	t.Helper()
	if k.GramSolve == nil || linear.Adjoint(k).GramSolve == nil {
		t.Errorf("%s: GramSolve is lost", name)
	}
	checkMap(t, name, k, want)
}

func TestGramSolveIsCarried(t *testing.T) {
	diagonal, d := must(linear.Diagonal([]float64{2, -5, 0})), mat.NewDiagDense(3, []float64{2, -5, 0})
	q := mat.NewDense(3, 3, []float64{0, 2, 0, 0, 0, -2, 2, 0, 0})
	rotation := must(linear.Dense[float64](q))
	rotation.Gram, rotation.CoGram = 4, 4
	checkGramSolve(t, "scale", must(linear.Scale(-3, diagonal)), times(d, eye(3, -3)))
	checkGramSolve(t, "rotated range", must(linear.Compose(rotation, diagonal)), times(q, d))
	checkGramSolve(t, "rotated domain", must(linear.Compose(diagonal, rotation)), times(d, q))
	checkGramSolve(t, "stack", must(linear.Stack(rotation, diagonal)), stacked(q, d))
	checkGramSolve(t, "block stack", must(linear.BlockStack(rotation, diagonal, rotation)), stacked(q, d, q))
}

func TestConcatenateCarriesKnowledge(t *testing.T) {
	s := space.Real[float64](3)
	identity, zero := linear.Identity(s), linear.Zero(s, s)
	diagonal, d := must(linear.Diagonal([]float64{2, -4, 0})), mat.NewDiagDense(3, []float64{2, -4, 0})
	k := must(linear.Concatenate(must(linear.Scale(3, identity)), diagonal))
	checkGramSolve(t, "concatenate", k, stacked(eye(3, 3), d))
	if k.Bound != 5 || k.Matrix == nil || k.Gram != 0 {
		t.Errorf("Bound %v, Gram %v, Matrix %v", k.Bound, k.Gram, k.Matrix)
	}
	if must(linear.Concatenate(identity, zero, identity)).Gram != 2 || must(linear.Concatenate(identity)).CoGram != 1 ||
		!must(linear.Concatenate(zero, zero)).IsZero || must(linear.Concatenate(zero, must(linear.Dense[float64](d)))).Both == nil {
		t.Error("Gram, CoGram, IsZero or Both is lost")
	}
	weighted := linear.Zero(s, must(space.Weighted[float64]([]float64{1, 4})))
	checkRefusals(t, map[string]error{
		"concatenate: no map":                  errorOf(linear.Concatenate[[]float64, float64]()),
		"concatenate: map 2: linear: the map":  errorOf(linear.Concatenate(identity, linear.Map[[]float64, []float64]{})),
		"concatenate: map 2: dimensions":       errorOf(linear.Concatenate(identity, linear.Adjoint(weighted))),
		"map 2: the range is not a space.Real": errorOf(linear.Concatenate(identity, weighted)),
	})
}
