// Denoise removes noise from a picture and keeps its edges. For the grey levels
// f in [0, 1], it finds the u that minimizes
//
//	½‖u − f‖² + weight·Σ ‖(∇u)ₚ‖,
//
// summed over the pixels p, and writes denoised.png: f on the left, u on the right.
//
//	go run ./examples/denoise [-in noisy.png] [-weight 0.15] [-out folder]
package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"log"
	"math"
	"path/filepath"
	"slices"

	"github.com/nehpe/nehpe/examples/internal/output"
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space/linear"
)

func main() {
	in := flag.String("in", "", "a PNG `file` to denoise, in place of the generated picture")
	weight := flag.Float64("weight", 0.15, "the weight of the total variation; more is smoother")
	out := flag.String("out", ".", "the `folder` for denoised.png")
	flag.Parse()
	if flag.NArg() > 0 {
		log.Fatalf("unexpected argument %q; give a picture with -in", flag.Arg(0))
	}
	if err := run(*in, *weight, *out); err != nil {
		log.Fatal(err)
	}
}

func run(in string, weight float64, out string) error {
	path := filepath.Join(out, "denoised.png")
	before := withNoise(shapes(192), 0.12)
	if in != "" {
		var err error
		if before, err = read(in); err != nil {
			return err
		}
		if sameFile(in, path) {
			return fmt.Errorf("the result would replace the input %s; choose another -out", in)
		}
	}
	after, summary, err := denoise(before, weight, 1e-4)
	if err != nil {
		return err
	}
	if err := output.PNG(path, sideBySide(before, after)); err != nil {
		return err
	}
	fmt.Printf("%s in %d steps, residual %.1e; wrote %s\n", summary.Status, summary.Steps, summary.Certificate.Residual, path)
	return nil
}

// denoise solves 0 ∈ (u − f) + ∇*∂h(∇u), where h sums the lengths of the pixels'
// gradients. The tolerance is on the root mean square of the residual.
func denoise(f picture, weight, tolerance float64) (picture, framework.Summary, error) {
	n := len(f.levels)
	pairs := make([][]int, n)
	for p := range pairs {
		pairs[p] = []int{2 * p, 2*p + 1}
	}
	gradient, err1 := linear.Difference2D[float64](f.rows, f.cols)
	half, err2 := convex.SquaredNorm(gradient.Domain, 1)
	misfit, err3 := convex.Translate(half, f.levels)
	lengths, err4 := convex.GroupNorm[float64](2*n, pairs, slices.Repeat([]float64{weight}, n))
	backward, err5 := operator.Subdifferential(misfit)
	outer, err6 := operator.Subdifferential(lengths)
	problem := operator.Composite[[]float64, []float64]{Backward: backward, Map: gradient, Outer: outer}
	method, err7 := instances.ChambollePock(problem, instances.PrimalDualSettings{Adaptive: true})
	if err := cmp.Or(err1, err2, err3, err4, err5, err6, err7); err != nil {
		return picture{}, framework.Summary{}, err
	}

	start := method.Setting().Operator.Space.New()
	copy(start.First, f.levels)
	settings := framework.Settings{Schedule: framework.Halpern, Tolerance: tolerance * math.Sqrt(float64(n))}
	result, err := framework.Solve(context.Background(), method, start, settings)
	return picture{f.rows, f.cols, result.Point.First}, result.Summary, cmp.Or(err, result.Err())
}
