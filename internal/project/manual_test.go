package project

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"strings"
	"testing"
)

// files returns the contents of the project's files with a suffix, by path.
func files(t *testing.T, suffix string) map[string]string {
	t.Helper()
	found, tree := map[string]string{}, os.DirFS(root)
	err := fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || !strings.HasSuffix(name, suffix) {
			return err
		}
		content, err := fs.ReadFile(tree, name)
		found[name] = string(content)
		return err
	})
	if err != nil || len(found) == 0 {
		t.Fatalf("%d files end in %s; error %v", len(found), suffix, err)
	}
	return found
}

func allSource(t *testing.T, suffix string) string {
	t.Helper()
	var source strings.Builder
	for _, content := range files(t, suffix) {
		source.WriteString(content)
	}
	return source.String()
}

func squeeze(code string) string { return strings.Join(strings.Fields(code), " ") }

func TestCodeInTheManualIsCompiledCode(t *testing.T) {
	source, blocks := squeeze(allSource(t, ".go")), regexp.MustCompile("(?s)```go\r?\n(.*?)```")
	for name, page := range files(t, ".md") {
		for _, block := range blocks.FindAllStringSubmatch(page, -1) {
			if !strings.Contains(source, squeeze(block[1])) {
				t.Errorf("%s has code that is in no Go file:\n%s", name, block[1])
			}
		}
	}
}

func TestTheManualsLinksAndTestsExist(t *testing.T) {
	tests := allSource(t, "_test.go")
	links, testNames := regexp.MustCompile(`\]\(([^)#:]+)(?:#[^)]*)?\)`), regexp.MustCompile("`(Test[A-Z]\\w+)`")
	code := regexp.MustCompile("(?s)```.*?```|`[^`]*`")
	for name, page := range files(t, ".md") {
		for _, link := range links.FindAllStringSubmatch(code.ReplaceAllString(page, ""), -1) {
			if _, err := os.Stat(path.Join(root, path.Dir(name), link[1])); err != nil {
				t.Errorf("%s links to %s: %v", name, link[1], err)
			}
		}
		for _, test := range testNames.FindAllStringSubmatch(page, -1) {
			if !strings.Contains(tests, "func "+test[1]+"(") {
				t.Errorf("%s names %s, which does not exist", name, test[1])
			}
		}
	}
}
