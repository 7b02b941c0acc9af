package decode

import (
	"fmt"

	"github.com/mmelcs/mmelcs/internal/wire/gsmmap"
	"github.com/mmelcs/mmelcs/internal/wire/tcap"
	"github.com/mmelcs/mmelcs/location"
)

// mapView is a TCAP message as it is printed.
type mapView struct {
	kind       tcap.Kind
	OTID       tcap.TID                           `json:",omitzero"`
	DTID       tcap.TID                           `json:",omitzero"`
	Cause      location.Optional[tcap.AbortCause] `json:",omitzero"`
	Dialogue   tcap.Dialogue                      `json:",omitzero"`
	Components []componentView
}

func (v mapView) messageName() string { return v.kind.String() }

// componentView keeps its Parameter in hex only if that is not of a location operation.
type componentView struct {
	tcap.Component
	ProvideArg *gsmmap.ProvideArg `key:"ProvideSubscriberLocation" json:",omitzero"`
	ProvideRes *gsmmap.ProvideRes `key:"ProvideSubscriberLocation" json:",omitzero"`
	ReportArg  *gsmmap.ReportArg  `key:"SubscriberLocationReport" json:",omitzero"`
	ReportRes  *gsmmap.ReportRes  `key:"SubscriberLocationReport" json:",omitzero"`
	Error      *gsmmap.Error      `json:",omitzero"`
}

func decodeMAP(octets []byte) (mapView, error) {
	m, err := tcap.Decode(octets)
	if err != nil {
		return mapView{}, err
	}
	view := mapView{kind: m.Kind, OTID: m.OTID, DTID: m.DTID, Cause: m.Cause, Dialogue: m.Dialogue}
	for i, c := range m.Components {
		component, err := openComponent(c)
		if err != nil {
			return mapView{}, fmt.Errorf("component %d: %w", i+1, err)
		}
		view.Components = append(view.Components, component)
	}
	return view, nil
}

func openComponent(c tcap.Component) (v componentView, err error) {
	v.Component, v.Parameter = c, nil
	switch {
	case c.Kind == tcap.Invoke && c.Code == gsmmap.OpProvideLocation:
		v.ProvideArg, err = pointer(gsmmap.DecodeProvideArg(c.Parameter))
	case c.Kind == tcap.Invoke && c.Code == gsmmap.OpLocationReport:
		v.ReportArg, err = pointer(gsmmap.DecodeReportArg(c.Parameter))
	case c.Kind == tcap.ReturnResult && c.Code == gsmmap.OpProvideLocation:
		v.ProvideRes, err = pointer(gsmmap.DecodeProvideRes(c.Parameter))
	case c.Kind == tcap.ReturnResult && c.Code == gsmmap.OpLocationReport:
		v.ReportRes, err = pointer(gsmmap.DecodeReportRes(c.Parameter))
	case c.Kind == tcap.ReturnError && isLocationError(c.Code):
		v.Error, err = pointer(gsmmap.DecodeError(c.Code, c.Parameter))
	default:
		v.Parameter = c.Parameter
	}
	return v, err
}

func isLocationError(code int64) bool {
	_, err := gsmmap.DecodeError(code, nil)
	return err == nil
}

func pointer[T any](value T, err error) (*T, error) { return &value, err }
