package convex_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// constructors returns the exported functions, each as name(parameters).
func constructors() (calls []string) {
	for _, path := range must(filepath.Glob("*.go")) {
		if strings.HasSuffix(path, "_test.go") {
			continue
		}
		for _, declaration := range must(parser.ParseFile(token.NewFileSet(), path, nil, 0)).Decls {
			f, ok := declaration.(*ast.FuncDecl)
			if !ok || f.Recv != nil || !f.Name.IsExported() {
				continue
			}
			var parameters []string
			for _, field := range f.Type.Params.List {
				for _, name := range field.Names {
					parameters = append(parameters, name.Name)
				}
			}
			calls = append(calls, f.Name.Name+"("+strings.Join(parameters, ", ")+")")
		}
	}
	return slices.Sorted(slices.Values(calls))
}

func TestCatalogueListsEveryConstructor(t *testing.T) {
	page := string(must(os.ReadFile("../../docs/catalogue.md")))
	var listed []string
	for _, row := range regexp.MustCompile("(?m)^\\| (?:set|function|rule) \\| `([^`]+)`").FindAllStringSubmatch(page, -1) {
		listed = append(listed, row[1])
	}
	slices.Sort(listed)
	if diff := cmp.Diff(constructors(), listed); diff != "" {
		t.Errorf("the package (-) and docs/catalogue.md (+) differ:\n%s", diff)
	}
}

func TestEveryConstructorHasAnEntry(t *testing.T) {
	missing := map[string]bool{}
	for _, call := range constructors() {
		name, _, _ := strings.Cut(call, "(")
		missing[name] = true
	}
	for _, e := range everything() {
		name, _, _ := strings.Cut(e.name, "/")
		delete(missing, name)
	}
	if len(missing) > 0 {
		t.Errorf("entries_test.go lacks %v", slices.Sorted(maps.Keys(missing)))
	}
}
