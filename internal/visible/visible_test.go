package visible

import (
	"encoding/json"
	"strings"
	"testing"
)

func TestString(t *testing.T) {
	for text, want := range map[string]string{
		"größe (m²) 価格 a\\b":     "größe (m²) 価格 a\\b",
		"می\u200cخواهم":          "می\u200cخواهم",
		"a\tb\r\n\x1b[0m\x7f":    `a\tb\r\n\x1b[0m\x7f`,
		"\u009b\u202e\u2028\xff": `\u009b\u202e\u2028\xff`,
	} {
		if got := String(text); got != want {
			t.Errorf("String(%q) = %q, want %q", text, got, want)
		}
	}
}

func TestQuoteKeepsTheValue(t *testing.T) {
	const text = "é\"\\\n\x7f\u009b\U000e0041"
	var back string
	quoted := Quote(text)
	if err := json.Unmarshal([]byte(quoted), &back); err != nil || back != text || strings.ContainsFunc(quoted, Hidden) {
		t.Errorf("%q reads back as %q, %v", quoted, back, err)
	}
}

func TestCut(t *testing.T) {
	if got := Cut("äöü", 3) + Cut("äöüß", 3); got != "äöüäö…" {
		t.Error(got)
	}
}
