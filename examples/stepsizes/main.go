// Stepsizes maps the step sizes for which a method is proved, and draws stepsizes.png.
//
// The method is Tseng's, with one step size for the trial point and another for the update. Its
// code states no analysis: the prover finds the least σ for each pair, or a counterexample.
//
//	go run ./examples/stepsizes [-out folder]
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"path/filepath"

	"github.com/nehpe/nehpe/examples/internal/output"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/verify"
)

// largest is the end of both axes.
const largest = 1.2

func main() {
	out := flag.String("out", ".", "the `folder` for stepsizes.png")
	flag.Parse()
	if flag.NArg() > 0 {
		log.Fatalf("unexpected argument %q; give a folder with -out", flag.Arg(0))
	}
	if _, err := run(context.Background(), *out, 20); err != nil {
		log.Fatal(err)
	}
}

// A cell is the verdict on one pair of step sizes.
type cell struct {
	steps
	verify.Proof
}

// run decides the centers of a grid with the given number of cells on a side.
func run(ctx context.Context, out string, side int) ([]cell, error) {
	var cells []cell
	counts, width := map[verify.Verdict]int{}, largest/float64(side)
	once := verify.ProofSettings{Moduli: []verify.Moduli{{Lipschitz: 1}}}
	for i := range side * side {
		sizes := steps{gamma: width * (float64(i%side) + 0.5), lambda: width * (float64(i/side) + 0.5)}
		proof, err := verify.ProveConstructor(ctx, newTwoSteps[instances.Vector], sizes, once)
		if err != nil {
			return nil, err
		}
		cells = append(cells, cell{sizes, proof})
		counts[proof.Verdict]++
	}
	fmt.Printf("%d pairs are proved, %d refuted and %d undecided\n", counts[verify.Proved], counts[verify.Refuted], counts[verify.Undecided])
	path := filepath.Join(out, "stepsizes.png")
	if err := output.PNG(path, figure(cells, width)); err != nil {
		return nil, err
	}
	fmt.Println("wrote", path)
	return cells, nil
}
