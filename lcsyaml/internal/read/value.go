package read

import (
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// These bound what aliases and merges can make of a small file.
const (
	maxSteps      = 1_000_000
	maxMergeDepth = 16
)

// Value is a node of the file, and the path by which it was reached.
type Value struct {
	*decoder
	node *yaml.Node
	path string
}

// A Reader stores a value that is not empty, or reports what is wrong with it.
type Reader func(Value)

// Field is a key of a section.
type Field struct {
	key  string
	read Reader
}

// Key names a field and its reader.
func Key(key string, read Reader) Field { return Field{key, read} }

// Fail reports what is wrong with the value.
func (v Value) Fail(format string, args ...any) { v.report(v.node.Line, v.path, format, args...) }

// Line is where the value stands in the file.
func (v Value) Line() int { return v.node.Line }

// Text is a single value as it was typed.
func (v Value) Text() string { return v.node.Value }

func (v Value) at(node *yaml.Node) Value { return Value{v.decoder, node, v.path} }

func (v Value) child(key string, node *yaml.Node) Value {
	return Value{v.decoder, node, strings.TrimPrefix(v.path+"."+key, ".")}
}

func resolve(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

func isEmpty(node *yaml.Node) bool {
	node = resolve(node)
	return node.Kind == yaml.ScalarNode && node.Tag == "!!null" && (node.Style&yaml.TaggedStyle == 0 || node.Value == "")
}

// step reports whether there is work left to spend on one more value.
func (v Value) step() bool {
	if v.steps++; v.steps == maxSteps+1 {
		v.Fail("the file holds more than %d values, with its aliases expanded", maxSteps)
	}
	return v.steps <= maxSteps
}

var plainTags = []string{"!!str", "!!int", "!!float", "!!bool", "!!map", "!!seq"}

// read passes the value to a reader, unless it is empty and so keeps its default.
func (v Value) read(read Reader) {
	v.node = resolve(v.node)
	switch {
	case !v.step(), isEmpty(v.node):
	case v.node.Style&yaml.TaggedStyle != 0 && !slices.Contains(plainTags, v.node.Tag):
		v.Fail("the tag %q is not supported; write the value itself", v.node.Tag)
	default:
		read(v)
	}
}

func (v Value) want(what string) {
	switch v.node.Kind {
	case yaml.MappingNode:
		v.Fail("expected %s, not keys with values", what)
	case yaml.SequenceNode:
		v.Fail("expected %s, not a list", what)
	default:
		v.Fail("expected %s, not %.80q", what, v.node.Value)
	}
}

// Section reads a mapping that may have the given keys.
func Section(fields ...Field) Reader {
	return func(v Value) {
		if v.node.Kind != yaml.MappingNode {
			v.want(fmt.Sprintf(`keys with values, such as "%s: ..."`, fields[0].key))
			return
		}
		v.readKeys(fields, map[string]bool{}, nil)
	}
}

// readKeys reads the keys that are not taken yet: first the mapping's own, then
// those of each mapping that it merges. within holds those that merge this one.
func (v Value) readKeys(fields []Field, taken map[string]bool, within []*yaml.Node) {
	var merges []*yaml.Node
	lines := map[string]int{}
	for pair := range slices.Chunk(v.node.Content, 2) {
		key, content := resolve(pair[0]), pair[1]
		if !v.step() {
			return
		}
		named := v.child(fmt.Sprintf("%.80s", key.Value), pair[0])
		index := slices.IndexFunc(fields, func(f Field) bool { return f.key == key.Value })
		switch {
		case key.Kind != yaml.ScalarNode:
			v.at(key).want("a key")
		case lines[key.Value] != 0:
			named.Fail("repeated key, first on line %d; keep one", lines[key.Value])
		case key.Tag == "!!merge" && resolve(content).Kind == yaml.SequenceNode:
			merges = resolve(content).Content
		case key.Tag == "!!merge":
			merges = pair[1:]
		case index < 0:
			named.unknown(key.Value, fields)
		case !taken[key.Value]:
			taken[key.Value] = true
			named.at(content).read(fields[index].read)
		}
		if lines[key.Value] == 0 {
			lines[key.Value] = pair[0].Line
		}
	}
	within = append(within, v.node)
	for _, merge := range merges {
		v.at(merge).read(func(merged Value) {
			switch {
			case merged.node.Kind != yaml.MappingNode:
				merged.want(`keys with values after "<<"`)
			case slices.Contains(within, merged.node):
				v.at(merge).Fail("it merges itself")
			case len(within) > maxMergeDepth:
				v.at(merge).Fail("merges are nested more than %d deep", maxMergeDepth)
			default:
				merged.readKeys(fields, taken, within)
			}
		})
	}
}

func (v Value) unknown(key string, fields []Field) {
	if len(v.problems) == maxProblems {
		v.unlisted++ // spares the search for a key that would not be shown
		return
	}
	known := make([]string, len(fields))
	for i, f := range fields {
		known[i] = f.key
	}
	if name, _, joined := strings.Cut(key, ":"); joined && slices.Contains(known, name) {
		v.Fail(`unknown key; put a space after "%s:"`, name)
		return
	}
	v.Fail("unknown key; %s", suggest(key, known))
}

// List reads a sequence, or a single value as a list of one.
func List[T any](to *[]T, item func(*T) Reader) Reader {
	return func(v Value) {
		nodes := v.node.Content
		if v.node.Kind != yaml.SequenceNode {
			nodes = []*yaml.Node{v.node}
		}
		for i, node := range nodes {
			if v.steps > maxSteps {
				return
			}
			entry := Value{v.decoder, node, fmt.Sprintf("%s[%d]", v.path, i)}
			if isEmpty(node) {
				entry.Fail(`an empty entry; fill it in, or remove its "-"`)
			}
			var read T
			entry.read(item(&read))
			*to = append(*to, read)
		}
	}
}

// Scalar reads one value from its text as typed. The type that YAML would give it
// plays no part, so 01 keeps its digits and 010 is never octal.
func Scalar[T any](to *T, parse func(string) (T, error)) Reader {
	return func(v Value) {
		if v.node.Kind != yaml.ScalarNode {
			v.want("a single value")
			return
		}
		text := strings.Trim(v.node.Value, " \n")
		if fault := characterFault(text); fault != "" {
			v.Fail("%s", fault)
		} else if parsed, err := parse(text); err != nil {
			v.Fail("%.400s", err)
		} else {
			*to = parsed
		}
	}
}

// Then runs a check after a reader that found nothing wrong.
func (read Reader) Then(check Reader) Reader {
	return func(v Value) {
		before := v.failures()
		if read(v); v.failures() == before {
			check(v)
		}
	}
}
