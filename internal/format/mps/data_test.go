package mps

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// published holds sizes from the two collections' own tables: rows without the
// objective, columns, entries of A, and entries of P below the diagonal.
var published = map[string][4]int{
	"afiro":    {27, 32, 83, 0},
	"QAFIRO":   {27, 32, 83, 3},
	"QFORPLAN": {161, 421, 4563, 546},
	"QGFRDXPN": {616, 1092, 2377, 108},
	"HS21":     {1, 2, 2, 0},
}

func TestPublicCollections(t *testing.T) {
	paths, _ := filepath.Glob("../../../../shared/data/*/*.gz")
	if len(paths) == 0 {
		t.Skip("the Netlib and Maros–Mészáros files are not in ../shared/data")
	}
	for _, path := range paths {
		name, _, _ := strings.Cut(filepath.Base(path), ".")
		t.Run(name, func(t *testing.T) {
			file, err := os.Open(path)
			if err != nil {
				t.Fatal(err)
			}
			defer func() { _ = file.Close() }()
			m, err := read(file)
			if err != nil {
				t.Fatal(err)
			}
			if len(m.Warnings) > 0 {
				t.Errorf("warnings: %q", m.Warnings)
			}
			got := [4]int{len(m.RowNames), len(m.ColumnNames), len(m.Constraints)}
			for _, e := range m.Quadratic {
				if e.Row > e.Col {
					got[3]++
				}
			}
			if want, ok := published[name]; ok && !cmp.Equal(got, want) {
				t.Errorf("sizes %v, want %v", got, want)
			}
		})
	}
}
