// Complexity counts the steps of ADMM with and without the paper's
// regularization, prints them, and draws complexity.png.
//
// In the worst case plain ADMM takes O(1/ρ²) steps to a residual of ρ, and
// Framework 3 takes O(log(1/ρ)/ρ). The first panel shows a family of problems
// that attains these powers, the second what the guarantee costs on an easy
// problem, and the third the effect of the relaxation θ.
//
//	go run ./examples/complexity [-out folder]
package main

import (
	"cmp"
	"flag"
	"fmt"
	"log"
	"path/filepath"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/examples/internal/output"
)

func main() {
	out := flag.String("out", ".", "the `folder` for complexity.png")
	flag.Parse()
	if flag.NArg() > 0 {
		log.Fatalf("unexpected argument %q; give a folder with -out", flag.Arg(0))
	}
	if _, err := run(*out); err != nil {
		log.Fatal(err)
	}
}

// A study holds the curves of the three panels.
type study struct{ lines, lasso, relaxation []curve }

func run(out string) (study, error) {
	easy, err := lasso()
	if err != nil {
		return study{}, err
	}
	lines, err1 := onTwoLines()
	tolerances, err2 := againstTolerance(easy)
	relaxations, err3 := againstRelaxation(easy)
	if err := cmp.Or(err1, err2, err3); err != nil {
		return study{}, err
	}
	s := study{lines, tolerances, relaxations}
	printTable("two lines, 1/ρ", s.lines)
	printTable("lasso, 1/ρ", s.lasso)
	printTable("lasso, θ", s.relaxation)
	fmt.Println("slopes on two lines")
	for _, c := range s.lines {
		fmt.Printf("  %-20s%9.2f\n", c.name, c.slope())
	}
	path := filepath.Join(out, "complexity.png")
	if err := output.PNG(path, s.figure()); err != nil {
		return study{}, err
	}
	fmt.Println("\nwrote", path)
	return s, nil
}

const boundName = "bound of Theorem 3.3"

func onTwoLines() ([]curve, error) {
	inverses := floats.LogSpan(make([]float64, 9), 1e1, 1e3)
	bound, err := measure(boundName, inverses, func(x float64) (float64, error) { return boundOnTwoLines(1 / x) })
	if err != nil {
		return nil, err
	}
	curves := []curve{bound}
	for _, m := range []method{plain, ergodic, dynamic, warm} {
		c, err := measure(m.name, inverses, func(x float64) (float64, error) {
			p, err := twoLines(1 / x)
			if err != nil {
				return 0, err
			}
			return m.steps(p, 1/x, 1)
		})
		if err != nil {
			return nil, err
		}
		curves = append(curves, c)
	}
	return curves, nil
}

func againstTolerance(p problem) (curves []curve, err error) {
	for _, m := range []method{plain, ergodic, dynamic, warm} {
		inverses := []float64{1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8}
		if m.settings.Ergodic {
			inverses = inverses[:3] // an average takes ten times the steps for each further digit
		}
		c, err := measure(m.name, inverses, func(x float64) (float64, error) { return m.steps(p, 1/x, 1) })
		if err != nil {
			return nil, err
		}
		curves = append(curves, c)
	}
	return curves, nil
}

func againstRelaxation(p problem) (curves []curve, err error) {
	thetas := []float64{0.2, 0.4, 0.6, 0.8, 1, 1.2, 1.4, 1.6}
	for _, m := range []method{plain, dynamic, warm} {
		c, err := measure(m.name, thetas, func(theta float64) (float64, error) { return m.steps(p, 1e-6, theta) })
		if err != nil {
			return nil, err
		}
		curves = append(curves, c)
	}
	return curves, nil
}

func printTable(title string, curves []curve) {
	fmt.Printf("%-22s", title)
	for _, x := range curves[0].x {
		fmt.Printf("%9.4g", x)
	}
	for _, c := range curves {
		fmt.Printf("\n  %-20s", c.name)
		for _, steps := range c.steps {
			fmt.Printf("%9.0f", steps)
		}
	}
	fmt.Print("\n\n")
}
