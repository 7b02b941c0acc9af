// Package enum gives small enumerations their text form.
package enum

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Names lists the name of each value of T, indexed by value.
type Names[T ~uint8] []string

// String returns the name of value, or its number if it has none.
func (n Names[T]) String(value T) string {
	if int(value) < len(n) {
		return n[value]
	}
	return strconv.Itoa(int(value))
}

// Marshal serves encoding.TextMarshaler.
func (n Names[T]) Marshal(value T) ([]byte, error) { return []byte(n.String(value)), nil }

// Unmarshal serves encoding.TextUnmarshaler. Letter case does not matter, and
// an underscore or a space stands for a hyphen.
func (n Names[T]) Unmarshal(what string, text []byte, value *T) error {
	word := strings.NewReplacer("_", "-", " ", "-").Replace(strings.ToLower(strings.TrimSpace(string(text))))
	index := slices.Index(n, word)
	if index < 0 {
		return fmt.Errorf("%s %q is not one of: %s", what, text, strings.Join(n, ", "))
	}
	*value = T(index)
	return nil
}
