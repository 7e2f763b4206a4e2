package regression_test

import (
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/problems/regression"
)

func readText(t *testing.T, text string, options regression.ReadOptions) regression.Data {
	t.Helper()
	data, err := regression.Read(strings.NewReader(text), options)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestReadCategoriesAndMissingValues(t *testing.T) {
	const text = "town,new,zip,price\nChur,True,7,1\nBern,False,7,2\nChur,False,9,3\nBern,NA,9,4\n"
	if _, err := regression.Read(strings.NewReader(text), regression.ReadOptions{}); err == nil || !strings.Contains(err.Error(), "1 of 4 rows") {
		t.Errorf("without SkipMissing: %v", err)
	}
	data := readText(t, text, regression.ReadOptions{SkipMissing: true, Categorical: []string{"zip"}})
	categories := []regression.Category{{Name: "town", Levels: []string{"Bern", "Chur"}}, {Name: "zip", Levels: []string{"7", "9"}}}
	if !mat.Equal(data.X, mat.NewDense(3, 3, []float64{1, 1, 0, 0, 0, 0, 1, 0, 1})) || !slices.Equal(data.Y, []float64{1, 2, 3}) ||
		!slices.Equal(data.Names, []string{"town=Chur", "new", "zip=9"}) || !cmp.Equal(data.Categories, categories) || data.SkippedRows != 1 {
		t.Errorf("got %+v", data)
	}
}

// allocated returns how many bytes f asks for.
func allocated(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

// oneFeature gives y = 3x at an index, which α = 1 shrinks to 2.
func oneFeature(index string) string { return strings.ReplaceAll("3 2:0 @:1\n-3 @:-1\n", "@", index) }

// isShrunk allows the default gap: the objective is 2.5 + ½(w − 2)².
func isShrunk(w float64) bool { return (w-2)*(w-2)/2 <= 2.5e-6 }

func TestACoefficientStandsAtItsIndex(t *testing.T) {
	data := readText(t, oneFeature("5"), regression.ReadOptions{})
	if !slices.Equal(data.Names, []string{"1", "2", "3", "4", "5"}) || data.Indices != nil {
		t.Errorf("the names are %q, and the indices %v", data.Names, data.Indices)
	}

	// Nothing but the names and the coefficients, which stay unwritten, grows with the index.
	const index, slack = 5_000_000, 1 << 20
	var fit regression.Result
	var err error
	used := allocated(func() {
		data = readText(t, oneFeature("5000000"), regression.ReadOptions{})
		fit, err = regression.Lasso(t.Context(), data, 1, regression.Settings{})
	})
	if err != nil || len(fit.Coefficients) != index || len(data.Names) != index {
		t.Fatalf("%d coefficients and %d names; error %v", len(fit.Coefficients), len(data.Names), err)
	}
	if w, name := fit.Coefficients[index-1], data.Names[index-1]; !isShrunk(w) || name != "5000000" || used > (16+8)*index+slack {
		t.Errorf("%q has %v, after allocating %d bytes", name, w, used)
	}
}

func TestSkipUnusedTakesMemoryForTheEntriesAlone(t *testing.T) {
	var data regression.Data
	var fit regression.Result
	var err error
	used := allocated(func() {
		data = readText(t, oneFeature("2000000000"), regression.ReadOptions{SkipUnused: true})
		fit, err = regression.Lasso(t.Context(), data, 1, regression.Settings{})
	})
	if err != nil || !slices.Equal(data.Indices, []int{2, 2e9}) || !slices.Equal(data.Names, []string{"2", "2000000000"}) {
		t.Fatalf("got %+v, %v", data, err)
	}
	if !isShrunk(fit.Coefficients[1]) || used > 1<<20 {
		t.Errorf("got %v, after allocating %d bytes", fit.Coefficients, used)
	}
	if _, err := regression.Read(strings.NewReader(oneFeature("2000000000")), regression.ReadOptions{}); err == nil {
		t.Error("without SkipUnused, the index is accepted")
	}
}

func TestAFileOfZerosFitsTheMean(t *testing.T) {
	fit, err := regression.Lasso(t.Context(), readText(t, "1 3:0\n5 3:0\n", regression.ReadOptions{}), 1, regression.Settings{})
	if err != nil || fit.Intercept != 3 || !slices.Equal(fit.Coefficients, []float64{0, 0, 0}) {
		t.Errorf("got %+v, %v", fit, err)
	}
}
