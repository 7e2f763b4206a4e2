package project

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

const (
	root   = "../.."
	module = "github.com/nehpe/nehpe/"
)

// layers is the import order: a package imports only those before it, and internal ones.
var layers = []string{
	"space", "space/linear", "space/bregman", "operator/convex", "operator", "enlargement", "framework", "framework/",
	"instances/internal/", "instances", "verify/internal/", "verify", "verify/", "problems/", "examples/", "cmd/",
}

func layerOf(path string) int {
	return slices.IndexFunc(layers, func(layer string) bool {
		return path == layer || strings.HasSuffix(layer, "/") && strings.HasPrefix(path, layer)
	})
}

// dependencies lists everything that each package compiles, by path within the module.
func dependencies(t *testing.T) map[string][]string {
	t.Helper()
	command := exec.CommandContext(t.Context(), "go", "list", "-f", `{{.ImportPath}} {{join .Deps " "}}`, "./...")
	command.Dir = root
	output, err := command.Output()
	if err != nil {
		t.Fatal(err)
	}
	packages := map[string][]string{}
	for line := range strings.Lines(string(output)) {
		fields := strings.Fields(line)
		packages[strings.TrimPrefix(fields[0], module)] = fields[1:]
	}
	if len(packages["instances"]) == 0 {
		t.Fatalf("go list printed %q", output)
	}
	return packages
}

func TestImportOrder(t *testing.T) {
	for path, imports := range dependencies(t) {
		if strings.HasPrefix(path, "internal/") {
			continue
		}
		if layerOf(path) < 0 {
			t.Errorf("%s has no place in the import order", path)
		}
		for _, imported := range imports {
			if other, ours := strings.CutPrefix(imported, module); ours && layerOf(other) > layerOf(path) {
				t.Errorf("%s depends on %s, which comes after it", path, other)
			}
		}
	}
}

func TestASolverCompilesNothingThatOnlyTestsOrDraws(t *testing.T) {
	for path, imports := range dependencies(t) {
		layer := layerOf(path)
		if layer < 0 || layer > layerOf("instances") && !strings.HasPrefix(path, "problems/") {
			continue
		}
		for _, imported := range imports {
			for _, heavy := range []string{"gonum.org/v1/plot", "pgregory.net/rapid", "github.com/spf13/cobra", module + "verify"} {
				if strings.HasPrefix(imported, heavy) {
					t.Errorf("%s compiles %s", path, imported)
				}
			}
		}
	}
}
