package apicheck

import (
	"errors"
	"fmt"
	"go/types"
	"slices"
	"strings"
)

// These words of a line decide how Compare treats it.
const (
	openInterface   = "type interface"
	interfaceMethod = "requires"
	comparableType  = "comparable"
)

// List returns one sorted line for each promise that a package makes. A line is
// "name: description", and no two have the same name.
//
// It is an error for the API to show a type that a user cannot name, since the
// members of that type would be promised and yet not be listed.
func List(pkg *types.Package) ([]string, error) {
	l := &lister{pkg: pkg}
	for _, name := range pkg.Scope().Names() {
		if object := pkg.Scope().Lookup(name); object.Exported() {
			l.object(object)
		}
	}
	slices.Sort(l.lines)
	return l.lines, errors.Join(l.hidden...)
}

type lister struct {
	pkg    *types.Package
	lines  []string
	hidden []error
}

func (l *lister) add(name string, words ...string) {
	l.lines = append(l.lines, name+": "+strings.Join(words, " "))
}

func (l *lister) object(object types.Object) {
	switch object := object.(type) {
	case *types.Const:
		l.add(object.Name(), "const", l.text(object.Type()), "=", object.Val().ExactString())
	case *types.Var:
		l.add(object.Name(), "var", l.text(object.Type()))
	case *types.Func:
		l.add(object.Name(), l.typeParameters(object.Signature().TypeParams())+l.text(object.Type()))
	case *types.TypeName:
		if alias, ok := object.Type().(*types.Alias); ok {
			l.add(object.Name(), "type", l.typeParameters(alias.TypeParams())+"=", l.text(alias.Rhs()))
		} else {
			l.named(object.Name(), object.Type().(*types.Named))
		}
	}
}

func (l *lister) named(name string, t *types.Named) {
	if t.TypeParams().Len() > 0 {
		l.add(name+" parameters", strings.TrimSpace(l.typeParameters(t.TypeParams())))
	}
	switch underlying := t.Underlying().(type) {
	case *types.Interface:
		l.iface(name, underlying)
		return
	case *types.Struct:
		l.add(name, "type struct")
		l.fields(name, t, underlying, map[*types.Struct]bool{})
		if types.Comparable(withIntArguments(t)) {
			l.add(name+" ==", comparableType)
		}
	default:
		l.add(name, "type", l.text(underlying))
	}
	l.methods(name, t)
	l.memberships(name, t)
}

// withIntArguments makes a generic type as comparable as its arguments allow.
func withIntArguments(t *types.Named) types.Type {
	if t.TypeParams().Len() == 0 {
		return t
	}
	// Without validation there is no error.
	instance, _ := types.Instantiate(nil, t, slices.Repeat([]types.Type{types.Typ[types.Int]}, t.TypeParams().Len()), false)
	return instance
}

func (l *lister) iface(name string, t *types.Interface) {
	switch {
	case !t.IsMethodSet():
		l.add(name, "type constraint", l.text(t))
	case isSealed(t):
		l.add(name, "type sealed interface")
	default:
		l.add(name, openInterface)
	}
	for method := range t.Methods() {
		if method.Exported() {
			l.add(name+"."+method.Name(), interfaceMethod, l.text(method.Type()))
		}
	}
}

// isSealed reports whether only the interface's own package can implement it.
func isSealed(t *types.Interface) bool {
	return slices.ContainsFunc(slices.Collect(t.Methods()), func(method *types.Func) bool { return !method.Exported() })
}

// fields lists those of s that outer shows. An embedded type of the API lists its
// own, but what an unexported one promotes is listed here.
func (l *lister) fields(name string, outer types.Type, s *types.Struct, seen map[*types.Struct]bool) {
	if seen[s] {
		return
	}
	kind := "field"
	if len(seen) > 0 {
		kind = "promoted field"
	}
	seen[s] = true
	for field := range s.Fields() {
		visible, _, _ := types.LookupFieldOrMethod(outer, true, l.pkg, field.Name())
		switch {
		case visible != field:
		case field.Exported() && field.Embedded():
			l.add(name+"."+field.Name(), "embedded", kind, l.text(field.Type()))
		case field.Exported():
			l.add(name+"."+field.Name(), kind, l.text(field.Type()))
		case field.Embedded():
			inner := field.Type()
			if pointer, ok := inner.(*types.Pointer); ok {
				inner = pointer.Elem()
			}
			if inner, ok := inner.Underlying().(*types.Struct); ok {
				l.fields(name, outer, inner, seen)
			}
		}
	}
}

func (l *lister) methods(name string, t *types.Named) {
	ofValue := types.NewMethodSet(t)
	for selection := range types.NewMethodSet(types.NewPointer(t)).Methods() {
		method, kind := selection.Obj(), "method"
		if ofValue.Lookup(method.Pkg(), method.Name()) == nil {
			kind = "pointer method"
		}
		if method.Exported() {
			l.add(name+"."+method.Name(), kind, l.text(selection.Type()))
		}
	}
}

// memberships lists the sealed interfaces that t implements, which no exported
// method shows.
func (l *lister) memberships(name string, t *types.Named) {
	for _, other := range l.pkg.Scope().Names() {
		object, isType := l.pkg.Scope().Lookup(other).(*types.TypeName)
		if !isType || !object.Exported() {
			continue
		}
		sealed, ok := object.Type().Underlying().(*types.Interface)
		switch instance := withIntArguments(t); {
		case !ok || !isSealed(sealed):
		case types.Implements(instance, sealed):
			l.add(name+" is "+other, "by value")
		case types.Implements(types.NewPointer(instance), sealed):
			l.add(name+" is "+other, "by pointer")
		}
	}
}

func (l *lister) typeParameters(list *types.TypeParamList) string {
	if list.Len() == 0 {
		return ""
	}
	var each []string
	for parameter := range list.TypeParams() {
		each = append(each, l.text(parameter)+" "+l.text(parameter.Constraint()))
	}
	return fmt.Sprintf("[%s] ", strings.Join(each, ", "))
}
