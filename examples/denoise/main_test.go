package main

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/examples/internal/output"
)

// A straight edge stays, and each side moves towards the other by weight/width.
func TestAnEdgeHasItsClosedForm(t *testing.T) {
	edge := picture{4, 5, slices.Repeat([]float64{0, 0, 1, 1, 1}, 4)}
	got, _, err := denoise(edge, 0.3, 1e-9)
	if want := slices.Repeat([]float64{0.15, 0.15, 0.9, 0.9, 0.9}, 4); err != nil || !floats.EqualApprox(got.levels, want, 1e-7) {
		t.Errorf("got %v (%v), want %v", got.levels, err, want)
	}
}

func TestTheWrittenPictureIsNearTheCleanOne(t *testing.T) {
	out := t.TempDir()
	if err := run("", 0.15, out); err != nil {
		t.Fatal(err)
	}
	both, err := read(filepath.Join(out, "denoised.png"))
	if err != nil {
		t.Fatal(err)
	}
	clean := shapes(both.rows)
	var left, right []float64
	for row := range slices.Chunk(both.levels, both.cols) {
		left, right = append(left, row[:clean.cols]...), append(right, row[both.cols-clean.cols:]...)
	}
	if before, after := floats.Distance(left, clean.levels, 2), floats.Distance(right, clean.levels, 2); !(after < before/4) {
		t.Errorf("the error went from %g to %g", before, after)
	}
}

func TestBadInputIsNamedAndOverwritesNothing(t *testing.T) {
	folder := t.TempDir()
	in, text, result := filepath.Join(folder, "in.png"), filepath.Join(folder, "text"), filepath.Join(folder, "denoised.png")
	if err := output.PNG(in, sideBySide(shapes(8), shapes(8))); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(text, []byte("not a picture"), 0o600); err != nil {
		t.Fatal(err)
	}
	if err := run(in, 0.1, folder); err != nil {
		t.Fatal(err)
	}
	before, _ := os.ReadFile(result)
	for _, c := range []struct {
		in     string
		weight float64
		cause  string
	}{
		{filepath.Join(folder, "missing.png"), 0.1, "missing.png"},
		{text, 0.1, "not a PNG"},
		{result, 0.1, "replace the input"},
		{in, -1, "negative"},
		{in, math.NaN(), "NaN"},
	} {
		if err := run(c.in, c.weight, folder); err == nil || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
	if after, _ := os.ReadFile(result); len(before) == 0 || !bytes.Equal(before, after) {
		t.Error("the earlier result is gone")
	}
}
