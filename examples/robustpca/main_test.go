package main

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/examples/internal/printed"
)

func TestThePlantedMatrixIsRecovered(t *testing.T) {
	planted, observed := plant(30, 36, 2)
	if mat.EqualApprox(observed, planted, 1) {
		t.Fatal("no gross error was planted")
	}
	recovered, _, err := separate(observed)
	if err != nil {
		t.Fatal(err)
	}
	if !mat.EqualApprox(recovered, planted, 1e-5) {
		recovered.Sub(recovered, planted)
		t.Errorf("the recovered matrix is off by %g", recovered.Norm(2))
	}
}

func TestItPrintsThePlantedRank(t *testing.T) {
	var steps int
	var residual, before, after float64
	out := printed.By(t, main)
	out.Scan("solved in %d steps, residual %g", &steps, &residual)
	out.Scan(" observed: rank 40, relative error %g", &before)
	out.Scan("recovered: rank 3, relative error %g", &after)
	if steps < 1 || !(residual <= 1e-6 && after <= 1e-6) {
		t.Errorf("%d steps, the residual %g and the error %g", steps, residual, after)
	}

	planted, observed := plant(60, 40, 3)
	l, m := planted.RawMatrix().Data, observed.RawMatrix().Data
	if want := floats.Distance(m, l, 2) / floats.Norm(l, 2); !(math.Abs(before-want) <= 0.05) { // one decimal is printed
		t.Errorf("the observed error is given as %g, and is %g", before, want)
	}
}
