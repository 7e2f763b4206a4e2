package project

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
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

// The manual is for reading, so it has a budget, in words as wc -w counts them. To make room
// for a feature, cut what the Go reference says, and move a maintainer's detail beside its code.
const (
	manualWords = 15_300
	pageWords   = 1_200
)

func TestTheManualIsShort(t *testing.T) {
	total := 0
	for name, page := range files(t, ".md") {
		if name != "README.md" && !strings.HasPrefix(name, "docs/") {
			continue
		}
		words := len(strings.Fields(page))
		if total += words; words > pageWords {
			t.Errorf("%s has %d words; a page may have %d", name, words, pageWords)
		}
	}
	if total > manualWords {
		t.Errorf("the manual has %d words; it may have %d", total, manualWords)
	}
}

var (
	codeBlock   = regexp.MustCompile("(?s)```.*?```")
	inlineCode  = regexp.MustCompile("`[^`]*`")
	localLink   = regexp.MustCompile(`\]\(([^)#:]*)(?:#([^)]*))?\)`)
	heading     = regexp.MustCompile(`(?m)^#+ (.*)$`)
	punctuation = regexp.MustCompile(`[^\pL\pN _-]`)
)

// anchors returns the names by which links reach the headings of a page.
func anchors(page string) (names []string) {
	for _, match := range heading.FindAllStringSubmatch(codeBlock.ReplaceAllString(page, ""), -1) {
		names = append(names, strings.ReplaceAll(strings.ToLower(punctuation.ReplaceAllString(match[1], "")), " ", "-"))
	}
	return names
}

func TestTheManualsLinksResolve(t *testing.T) {
	pages := files(t, ".md")
	for name, page := range pages {
		prose := inlineCode.ReplaceAllString(codeBlock.ReplaceAllString(page, ""), "")
		for _, link := range localLink.FindAllStringSubmatch(prose, -1) {
			target, anchor := name, link[2]
			if link[1] != "" {
				target = path.Join(path.Dir(name), link[1])
			}
			if _, err := os.Stat(path.Join(root, target)); err != nil {
				t.Errorf("%s links to %s: %v", name, link[1], err)
			} else if anchor != "" && !slices.Contains(anchors(pages[target]), anchor) {
				t.Errorf("%s links to #%s, which is no heading of %s", name, anchor, target)
			}
		}
	}
}

func TestTheTestsThatTheManualNamesExist(t *testing.T) {
	tests, testNames := allSource(t, "_test.go"), regexp.MustCompile("`(Test[A-Z]\\w+)`")
	for name, page := range files(t, ".md") {
		for _, test := range testNames.FindAllStringSubmatch(page, -1) {
			if !strings.Contains(tests, "func "+test[1]+"(") {
				t.Errorf("%s names %s, which does not exist", name, test[1])
			}
		}
	}
}
