package apicheck

import (
	"fmt"
	"go/types"
	"strings"
)

// text writes a type without the names that a caller cannot depend on: those of
// parameters, results and type parameters. Type parameters become $0, $1 and so on.
func (l *lister) text(t types.Type) string {
	switch t := types.Unalias(t).(type) {
	case *types.Basic:
		return types.Typ[t.Kind()].Name() // byte is uint8
	case *types.TypeParam:
		return fmt.Sprintf("$%d", t.Index())
	case *types.Pointer:
		return "*" + l.text(t.Elem())
	case *types.Slice:
		return "[]" + l.text(t.Elem())
	case *types.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), l.text(t.Elem()))
	case *types.Map:
		return fmt.Sprintf("map[%s]%s", l.text(t.Key()), l.text(t.Elem()))
	case *types.Chan:
		arrows := [...]string{types.SendRecv: "chan", types.SendOnly: "chan<-", types.RecvOnly: "<-chan"}
		return fmt.Sprintf("%s (%s)", arrows[t.Dir()], l.text(t.Elem()))
	case *types.Signature:
		text := "func" + l.tuple(t.Params(), t.Variadic())
		if t.Results().Len() > 0 {
			text += " " + l.tuple(t.Results(), false)
		}
		return text
	case *types.Named:
		return l.name(t)
	default:
		return types.TypeString(t, types.RelativeTo(l.pkg))
	}
}

func (l *lister) tuple(tuple *types.Tuple, variadic bool) string {
	var each []string
	for variable := range tuple.Variables() {
		each = append(each, l.text(variable.Type()))
	}
	if last := len(each) - 1; variadic {
		each[last] = "..." + strings.TrimPrefix(each[last], "[]")
	}
	return "(" + strings.Join(each, ", ") + ")"
}

func (l *lister) name(t *types.Named) string {
	name, pkg := t.Obj().Name(), t.Obj().Pkg()
	if pkg != nil && (!t.Obj().Exported() || isInternal(pkg.Path())) {
		l.hidden = append(l.hidden, fmt.Errorf("%s shows %s, which its users cannot name", l.pkg.Path(), t))
	}
	if pkg != nil && pkg != l.pkg {
		name = pkg.Path() + "." + name
	}
	var arguments []string
	for argument := range t.TypeArgs().Types() {
		arguments = append(arguments, l.text(argument))
	}
	if arguments != nil {
		name += "[" + strings.Join(arguments, ", ") + "]"
	}
	return name
}
