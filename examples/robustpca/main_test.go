package main

import (
	"testing"

	"gonum.org/v1/gonum/mat"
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

func TestTheProgramRuns(*testing.T) { main() }
