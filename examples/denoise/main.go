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
	"path/filepath"

	"github.com/nehpe/nehpe/examples/internal/output"
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/problems/minimize"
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
	after, report, err := denoise(before, weight, 1e-3)
	if err != nil {
		return err
	}
	if err := output.PNG(path, sideBySide(before, after)); err != nil {
		return err
	}
	fmt.Printf("%s in %d steps, within %.1e of the least objective; wrote %s\n", report.Status, report.Steps, report.Gap, path)
	return nil
}

// denoise takes a tolerance that has no units.
func denoise(f picture, weight, tolerance float64) (picture, minimize.Report, error) {
	gradient, err1 := linear.Difference2D[float64](f.rows, f.cols)
	misfit, err2 := convex.LeastSquares(linear.Identity(gradient.Domain), f.levels)
	lengths, err3 := convex.MixedNorm[float64](2, len(f.levels), weight)
	if err := cmp.Or(err1, err2, err3); err != nil {
		return picture{}, minimize.Report{}, err
	}
	// To the few digits that a picture needs, a method that factors nothing is the faster.
	settings := minimize.Settings{Instance: "chambolle-pock", Settings: framework.Settings{Tolerance: tolerance}}
	result, err := minimize.Solve(context.Background(), settings, minimize.Term(misfit), minimize.Through(lengths, gradient))
	return picture{f.rows, f.cols, result.X}, result.Report, cmp.Or(err, result.Err())
}
