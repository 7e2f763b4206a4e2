package sdp

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func identity(n int) []float64 {
	m := make([]float64, n*n)
	for i := range n {
		m[i*n+i] = 1
	}
	return m
}

func TestTheLargestEigenvalue(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for n := 1; n <= 20; n++ {
		negated := mat.NewSymDense(n, nil)
		whole := make([]float64, n*n)
		for i := range n {
			for j := range i + 1 {
				whole[i*n+j] = random.NormFloat64()
				whole[j*n+i] = whole[i*n+j]
				negated.SetSym(i, j, -whole[i*n+j])
			}
		}
		var eigen mat.EigenSym
		eigen.Factorize(negated, false)
		y, ok := Minimize(Program{Cost: []float64{1}, Blocks: []Block{{n, whole, []Term{{0, identity(n)}}}}}, []float64{100})
		if want := eigen.Values(nil)[n-1]; !ok || !(math.Abs(y[0]-want) <= 1e-11) {
			t.Errorf("order %d: %v, want %v", n, y, want)
		}
	}
}

// Lovász (1979) found that ϑ is √5 for the pentagon. Each edge has two variables, so the
// columns are dependent.
func TestTheThetaOfThePentagon(t *testing.T) {
	const n = 5
	block := Block{Order: n, Terms: []Term{{0, identity(n)}}}
	for range n * n {
		block.Constant = append(block.Constant, -1)
	}
	for edge := range 2 * n {
		i, j, m := edge%n, (edge+1)%n, make([]float64, n*n)
		m[i*n+j], m[j*n+i] = 1, 1
		block.Terms = append(block.Terms, Term{1 + edge, m})
	}
	cost, start := make([]float64, 1+2*n), make([]float64, 1+2*n)
	cost[0], start[0] = 1, 10
	if y, ok := Minimize(Program{cost, []Block{block}}, start); !ok || !(math.Abs(y[0]-math.Sqrt(5)) <= 1e-12) {
		t.Errorf("%v, want √5", y)
	}
}

func TestALinearProgram(t *testing.T) {
	row := func(constant, a, b float64) Block {
		return Block{1, []float64{constant}, []Term{{0, []float64{a}}, {1, []float64{b}}}}
	}
	p := Program{[]float64{-3, -5}, []Block{row(0, 1, 0), row(0, 0, 1), row(4, -1, 0), row(12, 0, -2), row(18, -3, -2)}}
	if y, ok := Minimize(p, []float64{1, 1}); !ok || !(math.Hypot(y[0]-2, y[1]-6) <= 1e-11) {
		t.Errorf("%v, want (2, 6)", y)
	}
	if _, ok := Minimize(p, []float64{5, 1}); ok {
		t.Error("it took a start that is not feasible")
	}
}
