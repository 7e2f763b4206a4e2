package dense

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// everyWidth runs f with each width that this build and processor have.
func everyWidth(t *testing.T, f func(*testing.T)) {
	defer func() { lanes = kernel.Lanes() }()
	for _, width := range []int{kernel.Portable, kernel.AVX2, kernel.AVX512} {
		if lanes = width; width <= kernel.Lanes() {
			t.Run(fmt.Sprint("lanes=", width), f)
		}
	}
}

func poison(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }

// random returns a matrix whose rows are separated by NaNs, which expose any
// read or write outside them.
func random(rows, cols int) blas64.General {
	r := rand.New(rand.NewPCG(uint64(rows), uint64(cols)))
	a := blas64.General{Rows: rows, Cols: cols, Stride: cols + 3, Data: poison(rows * (cols + 3))}
	for i := range rows {
		for j := range cols {
			a.Data[i*a.Stride+j] = 2*r.Float64() - 1
		}
	}
	return a
}

func vector(n int) []float64 { return row(random(1, n), 0) }

func transpose(a blas64.General) blas64.General {
	t := random(a.Cols, a.Rows)
	for i := range a.Rows {
		for j, value := range row(a, i) {
			row(t, j)[i] = value
		}
	}
	return t
}

func slowMulVec(a blas64.General, x []float64) []float64 {
	dst := make([]float64, a.Rows)
	for i := range dst {
		for j, value := range row(a, i) {
			dst[i] += value * x[j]
		}
	}
	return dst
}

// dominant returns a positive definite matrix in full, and with NaNs below the diagonal.
func dominant(n int) (full, upper blas64.General) {
	full, upper = random(n, n), random(n, n)
	for i := range n {
		row(full, i)[i] += 2 + 2*math.Sqrt(float64(n))
		row(upper, i)[i] = row(full, i)[i]
		for j := range i {
			row(full, i)[j], row(upper, i)[j] = row(full, j)[i], math.NaN()
		}
	}
	return full, upper
}

func agree(t *testing.T, name string, got, want []float64) {
	t.Helper()
	for i, w := range want {
		if math.IsNaN(got[i]) != math.IsNaN(w) || math.Abs(got[i]-w) > 1e-11*(1+math.Abs(w)) {
			t.Fatalf("%s: element %d is %g, want %g", name, i, got[i], w)
		}
	}
}

func TestProducts(t *testing.T) {
	shapes := [][2]int{{403, 301}, {9, 20_001}, {20_001, 9}}
	for i := range 10 * 20 {
		shapes = append(shapes, [2]int{i / 20, i % 20})
	}
	everyWidth(t, func(t *testing.T) {
		for _, shape := range shapes {
			m, n := shape[0], shape[1]
			a, x, y := random(m, n), vector(n), vector(m)
			at := transpose(a)
			ax, aty, short, long := slowMulVec(a, x), slowMulVec(at, y), poison(n), poison(m)
			MulVec(long, a, x)
			MulVecTrans(short, a, y)
			agree(t, fmt.Sprint("MulVec and MulVecTrans ", shape), slices.Concat(long, short), slices.Concat(ax, aty))
			short, long = poison(n), poison(m)
			Both(long, short, a, x, y)
			agree(t, fmt.Sprint("Both ", shape), slices.Concat(long, short), slices.Concat(ax, aty))
			NormalResidual(short, long, a, x, y)
			kernel.Combine(ax, 1, ax, -1, y)
			agree(t, fmt.Sprint("NormalResidual ", shape), slices.Concat(long, short), slices.Concat(ax, slowMulVec(at, ax)))
		}
	})
}

func TestSymMulVec(t *testing.T) {
	everyWidth(t, func(t *testing.T) {
		for _, n := range []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 18, 31, 450} {
			full, upper := dominant(n)
			dst, x := poison(n), vector(n)
			SymMulVec(dst, upper, x)
			agree(t, fmt.Sprint("order ", n), dst, slowMulVec(full, x))
		}
	})
}

func TestGram(t *testing.T) {
	shapes := [][2]int{{0, 3}, {1, 1}, {gramDepth + 3, 26}, {5, side}, {5, side + 1}, {19, 3*side + 13}}
	for n := range 50 {
		shapes = append(shapes, [2]int{7, n})
	}
	everyWidth(t, func(t *testing.T) {
		for _, shape := range shapes {
			a, n := random(shape[0], shape[1]), shape[1]
			if n > 5 && a.Rows == 7 {
				row(a, 3)[n-2] = math.NaN() // must spoil its row and column, and no other
			}
			at, want, inner, outer := transpose(a), random(n, n), random(n, n), random(n, n)
			for i := range n {
				copy(row(want, i), slowMulVec(at, row(at, i)))
			}
			Gram(inner, a)
			OuterGram(outer, at)
			agree(t, fmt.Sprint("Gram ", shape), inner.Data, want.Data)
			agree(t, fmt.Sprint("OuterGram ", shape), outer.Data, want.Data)
		}
	})
}

func TestMulTrans(t *testing.T) {
	everyWidth(t, func(t *testing.T) {
		for _, depth := range []int{0, 1, 6} {
			for shape := range 18 * 51 {
				a, b := random(depth, shape%18), random(depth, shape/18)
				got, want, at, bt := random(a.Cols, b.Cols), random(a.Cols, b.Cols), transpose(a), transpose(b)
				for i := range a.Cols {
					copy(row(got, i), poison(b.Cols))
					copy(row(want, i), slowMulVec(bt, row(at, i)))
				}
				MulTrans(got, a, b)
				agree(t, fmt.Sprint("MulTrans ", depth, a.Cols, b.Cols), got.Data, want.Data)
			}
		}
	})
}

// workload returns every operation, on an n × n matrix, and their outputs.
func workload(n int) (operations map[string]func(), outputs [][]float64) {
	a, _ := dominant(n)
	thin, g, h, x := random(40, n), random(n, n), random(n, n), vector(n)
	wide := transpose(thin)
	out := make([][]float64, 8)
	for i := range out {
		out[i] = make([]float64, n)
	}
	var c Cholesky
	return map[string]func(){
		"MulVec":         func() { MulVec(out[0], a, x) },
		"MulVecTrans":    func() { MulVecTrans(out[1], a, x) },
		"Both":           func() { Both(out[2], out[3], a, x, x) },
		"NormalResidual": func() { NormalResidual(out[4], out[5], a, x, x) },
		"SymMulVec":      func() { SymMulVec(out[6], a, x) },
		"Gram":           func() { Gram(g, thin) },
		"OuterGram":      func() { OuterGram(h, wide) },
		"Cholesky": func() {
			if err := c.Factor(a, 1); err != nil {
				panic(err)
			}
			copy(out[7], x)
			c.Solve(out[7])
		},
	}, append(out, g.Data, h.Data)
}

func TestSameBitsForAnyGOMAXPROCS(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	operations, outputs := workload(parallelSolve + 7)
	var serial []float64
	for _, procs := range []int{1, 2, 5} {
		runtime.GOMAXPROCS(procs)
		for _, run := range operations {
			run()
		}
		got := slices.Concat(outputs...)
		if procs == 1 {
			serial = got
		}
		if !slices.EqualFunc(got, serial, func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }) {
			t.Errorf("GOMAXPROCS %d changes the bits", procs)
		}
	}
}

func TestNoAllocation(t *testing.T) {
	for _, n := range []int{10, parallelSolve} {
		operations, _ := workload(n)
		for name, run := range operations {
			if count := testing.AllocsPerRun(1, run); count != 0 {
				t.Errorf("%s of order %d allocates %g times", name, n, count)
			}
		}
	}
}

func TestMisusePanics(t *testing.T) {
	a, short := random(4, 8), random(4, 8)
	short.Data = short.Data[:40]
	for name, f := range map[string]func(){
		"short vector":     func() { MulVec(vector(4), a, vector(7)) },
		"short data":       func() { MulVec(vector(4), short, vector(8)) },
		"small Gram":       func() { Gram(random(4, 4), a) },
		"oblong Factor":    func() { _ = new(Cholesky).Factor(a, 0) },
		"unfactored Solve": func() { new(Cholesky).Solve(nil) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			f()
		})
	}
}
