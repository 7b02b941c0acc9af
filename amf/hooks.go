package amf

import "github.com/mmelcs/mmelcs/internal/engine/hostcall"

// hooks run the functions of Config.
type hooks struct{ authorize, token, redirect, chooseLMF, slicesOf, resolveGMLC *hostcall.Callback }

func newHooks(e *hostcall.Guard) hooks {
	return hooks{
		authorize: e.NewDecision("authorize"), token: e.NewDecision("token"), redirect: e.NewDecision("allow-redirect"),
		chooseLMF: e.NewDecision("choose-lmf"), slicesOf: e.NewDecision("slices-of"), resolveGMLC: e.NewDecision("resolve-gmlc"),
	}
}
