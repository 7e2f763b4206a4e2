package regression_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/problems/regression"
)

func ExampleLasso() {
	data := regression.Data{
		X: mat.NewDense(4, 2, []float64{1, 1, 1, -1, -1, 1, -1, -1}),
		Y: []float64{7.25, 6.75, 3.25, 2.75},
	}
	fit, err := regression.Lasso(context.Background(), data, 0.5, regression.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: w = %.3f, b = %.3f\n", fit.Status, fit.Coefficients, fit.Intercept)
	// Output: solved: w = [1.500 0.000], b = 5.000
}

func ExampleLogistic() {
	const file = "dose,cured\n-1,no\n-1,no\n-1,no\n-1,yes\n1,no\n1,yes\n1,yes\n1,yes\n"
	data, err := regression.Read(strings.NewReader(file), regression.ReadOptions{TwoClasses: true})
	if err != nil {
		log.Fatal(err)
	}
	fit, err := regression.Logistic(context.Background(), data, 0.05, regression.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: the log-odds of %q rise by %.3f with %s\n", fit.Status, data.Classes[1], fit.Coefficients[0], data.Names[0])
	// Output: solved: the log-odds of "yes" rise by 0.847 with dose
}
