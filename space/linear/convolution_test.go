package linear_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"golang.org/x/exp/constraints"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/boxed"
	"github.com/nehpe/nehpe/internal/laws"
	"github.com/nehpe/nehpe/space/linear"
)

// stamps visits the matrix that stamps the kernel on each pixel.
func stamps(rows, cols int, kernel mat.Matrix, visit func(to, from int, weight float64)) {
	height, width := kernel.Dims()
	for from := range rows * cols {
		for a := range height {
			for b := range width {
				i, j := (from/cols+a-height/2+rows)%rows, (from%cols+b-width/2+cols)%cols
				visit(i*cols+j, from, kernel.At(a, b))
			}
		}
	}
}

// unitKernel returns random weights of length 1, so that a tolerance needs no scale.
func unitKernel(height, width int) *mat.Dense {
	kernel := gaussian(5, height, width)
	kernel.Scale(1/mat.Norm(kernel, 2), kernel)
	return kernel
}

func testConvolution[F constraints.Float](t *testing.T) {
	for _, size := range [][4]int{{1, 2, 1, 2}, {1, 7, 1, 4}, {6, 1, 3, 1}, {4, 5, 3, 2}, {4, 6, 4, 6}, {5, 3, 5, 3}, {3, 4, 2, 1}} {
		rows, cols, kernel := size[0], size[1], unitKernel(size[2], size[3])
		want := mat.NewDense(rows*cols, rows*cols, nil)
		stamps(rows, cols, kernel, want.Set)
		checkStructured(t, fmt.Sprint(size), must(linear.Convolution2D[F](rows, cols, kernel)), 0, want)
	}
	checkStructured(t, "signal", must(linear.Convolution(4, []F{1, 2, 3})), 0,
		mat.NewDense(4, 4, []float64{2, 1, 0, 3, 3, 2, 1, 0, 0, 3, 2, 1, 1, 0, 3, 2}))
	checkStructured(t, "shift", must(linear.Convolution(3, []F{-2, 0})), 4, mat.NewDense(3, 3, []float64{0, -2, 0, 0, 0, -2, -2, 0, 0}))
	checkStructured(t, "one pixel", must(linear.Convolution(1, []F{3})), 9, eye(1, 3))
	zero := must(linear.Convolution(3, []F{0, 0}))
	if checkStructured(t, "zero", zero, 0, eye(3, 0)); !zero.IsZero {
		t.Error("a kernel of zeros is not known to be zero")
	}
}

func TestConvolution(t *testing.T) {
	t.Run("float64", testConvolution[float64])
	t.Run("float32", testConvolution[float32])
}

// These sizes take each way of computing: direct in several chunks, and by transforms of
// lengths that are powers of two, odd, even and prime.
func testLargeConvolution[F constraints.Float](t *testing.T) {
	for _, size := range [][4]int{{32, 32, 3, 3}, {16, 16, 16, 15}, {25, 21, 25, 21}, {1, 521, 1, 520}, {37, 14, 37, 14}} {
		rows, cols, kernel := size[0], size[1], unitKernel(size[2], size[3])
		k := must(linear.Convolution2D[F](rows, cols, kernel))
		x, want, got := normals(1, rows*cols), make([]float64, rows*cols), make([]float64, rows*cols)
		stamps(rows, cols, kernel, func(to, from int, weight float64) { want[to] += weight * x[from] })
		v, image := vector(k.Domain, x), poisoned(k.Range)
		k.Apply(image, v)
		if k.Range.Coordinates(got, image); !floats.EqualApprox(got, want, 256*k.Range.Roundoff()) {
			t.Errorf("%v: Kx is off by %v", size, floats.Distance(got, want, math.Inf(1)))
		}
		if err := laws.MapAt(boxed.Map(k), boxed.Box(v), boxed.Box(image)); err != nil {
			t.Errorf("%v: %v", size, err)
		}
		if n := testing.AllocsPerRun(1, func() { k.Apply(image, v); k.Adjoint(v, image); k.GramSolve(v, 1, v) }); n != 0 {
			t.Errorf("%v: %v allocations", size, n)
		}
	}
}

func TestLargeConvolution(t *testing.T) {
	t.Run("float64", testLargeConvolution[float64])
	t.Run("float32", testLargeConvolution[float32])
}

// The norm of a positive kernel is its sum, which the transform's rounding must not undercut.
func TestTheBoundOfABlurIsItsSum(t *testing.T) {
	for _, n := range []int{3000, 31 * 29 * 5, 10007} {
		k := must(linear.Convolution(n, slices.Repeat([]float64{1}, 2000)))
		if !(k.Bound >= 2000 && k.Bound <= 2000*(1+1e-12)) || k.Matrix != nil {
			t.Errorf("length %d: the Bound is %v, and the Matrix a %T", n, k.Bound, k.Matrix)
		}
	}
}

func TestBadConvolutionsAreRefused(t *testing.T) {
	kernel := gaussian(1, 3, 2)
	checkRefusals(t, map[string]error{
		"size 1 × 0 is empty":          errorOf(linear.Convolution(0, []float64{1})),
		"size -4 × -4 is empty":        errorOf(linear.Convolution2D[float64](-4, -4, kernel)),
		"pixels or more":               errorOf(linear.Convolution(math.MaxInt, []float64{1})),
		"size 65536 × 65536":           errorOf(linear.Convolution2D[float64](1<<16, 1<<16, kernel)),
		"convolution: the kernel is e": errorOf(linear.Convolution[float32](3, nil)),
		"the kernel is empty":          errorOf(linear.Convolution2D[float64](3, 3, (*mat.Dense)(nil))),
		"kernel is empty":              errorOf(linear.Convolution2D[float64](3, 3, new(mat.Dense))),
		"3 × 2 does not fit in 2 × 3":  errorOf(linear.Convolution2D[float64](2, 3, kernel)),
		"1 × 2 does not fit in 1 × 1":  errorOf(linear.Convolution(1, []float64{1, 2})),
		"(0, 1) of the kernel is NaN":  errorOf(linear.Convolution(3, []float64{1, math.NaN()})),
		"overflows":                    errorOf(linear.Convolution(3, []float64{1e308, 1e308})),
	})
}

func BenchmarkConvolution2D(b *testing.B) {
	for _, size := range [][2]int{{64, 5}, {64, 11}, {64, 12}, {60, 5}, {67, 5}, {512, 5}} {
		k := must(linear.Convolution2D[float64](size[0], size[0], unitKernel(size[1], size[1])))
		x, y := normals(1, k.Domain.Dim()), k.Range.New()
		b.Run(fmt.Sprintf("Apply/image=%d/kernel=%d", size[0], size[1]), func(b *testing.B) {
			for b.Loop() {
				k.Apply(y, x)
			}
		})
		b.Run(fmt.Sprintf("GramSolve/image=%d/kernel=%d", size[0], size[1]), func(b *testing.B) {
			for b.Loop() {
				k.GramSolve(y, 1, x)
			}
		})
	}
}
