package adaptertest

// Rule names one promise of the host. Later versions may add rules.
type Rule string

// The rules.
const (
	// RuleLookUp: LookUp finds each attached UE by its handle and by its IMSI.
	RuleLookUp Rule = "look-up"
	// RuleUnknownUE: every method returns ErrUnknownUE for a UE that the host lacks.
	RuleUnknownUE Rule = "unknown-ue"
	// RuleValidSnapshot: a snapshot is well formed, and has the UE's state, cell and TAI,
	// and its coverage enhancement and eDRX.
	RuleValidSnapshot Rule = "valid-snapshot"
	// RuleCopy: a snapshot shares no memory with the host.
	RuleCopy Rule = "copy"
	// RuleStableHandle: the handle outlasts idle periods and handovers.
	RuleStableHandle Rule = "stable-handle"
	// RuleClaimedIMSI: a caller who claims an IMSI is marked, and never found by it.
	RuleClaimedIMSI Rule = "claimed-imsi"
	// RuleStateBeforeEvent: LookUp already shows a change when its event is posted.
	RuleStateBeforeEvent Rule = "state-before-event"
	// RulePage: Page pages an idle UE and does not wait for it. It succeeds for a UE
	// that is connected or already being paged.
	RulePage Rule = "page"
	// RuleConnected: the answer to a page brings Connected, and the UE's new cell.
	RuleConnected Rule = "connected"
	// RuleNotConnected: sending to an idle UE returns ErrNotConnected.
	RuleNotConnected Rule = "not-connected"
	// RuleDownlink: NAS and LPPa leave unchanged. NAS that the eNB gives back is posted
	// as it was given to SendNAS, and is not sent again.
	RuleDownlink Rule = "downlink"
	// RuleUplink: NAS and LPPa are posted unchanged.
	RuleUplink Rule = "uplink"
	// RuleRelease: an S1 release brings Released with its cause, and leaves the UE idle.
	RuleRelease Rule = "release"
	// RuleHandover: a handover brings HandoverDone and the new cell. The release of
	// its unused side, if posted, has the cause ReleaseHandover.
	RuleHandover Rule = "handover"
	// RuleGone: a detach brings Gone, and leaves the UE unknown or detached.
	RuleGone Rule = "gone"
	// RuleEmergencySnapshot: the start, end and handover of a call carry the snapshot.
	RuleEmergencySnapshot Rule = "emergency-snapshot"
	// RuleEmergencyOrder: EmergencyEnded comes before Gone, and EmergencyHandedOver
	// before both.
	RuleEmergencyOrder Rule = "emergency-order"
	// RuleDeadline: a call returns at its deadline, even if the host is stuck.
	RuleDeadline Rule = "deadline"
	// RuleNASCount: taking the NAS COUNT and sending are one atomic step.
	RuleNASCount Rule = "nas-count"
	// RuleFixture is no promise of the host: a fixture's function failed or hung.
	RuleFixture Rule = "fixture"
)

type check struct {
	rule Rule
	try  func(*run)
	// parts are the optional fields of Fixture that the whole rule takes.
	parts []string
}

func checks() []check {
	return []check{
		{RuleLookUp, checkLookUp, nil},
		{RuleUnknownUE, checkUnknownUE, nil},
		{RuleValidSnapshot, checkValidSnapshot, []string{"ExtendCoverage", "UseEDRX", "Release"}},
		{RuleCopy, checkCopy, nil},
		{RuleStableHandle, checkStableHandle, []string{"HandOver", "Release", "AnswerPage"}},
		{RuleClaimedIMSI, checkClaimedIMSI, []string{"AttachClaimant", "Detach"}},
		{RuleStateBeforeEvent, checkStateBeforeEvent, []string{"HandOver", "Release", "AnswerPage", "Detach"}},
		{RulePage, checkPage, []string{"Release", "ReportsSent"}},
		{RuleConnected, checkConnected, []string{"Release", "AnswerPage"}},
		{RuleNotConnected, checkNotConnected, []string{"Release"}},
		{RuleDownlink, checkDownlink, []string{"ReportsSent", "ReturnNextNAS"}},
		{RuleUplink, checkUplink, []string{"UplinkNAS", "UplinkLPPa"}},
		{RuleRelease, checkRelease, []string{"Release"}},
		{RuleHandover, checkHandover, []string{"HandOver"}},
		{RuleGone, checkGone, []string{"Detach"}},
		{RuleEmergencySnapshot, checkEmergencySnapshot, []string{"StartEmergency", "EndEmergency", "HandOverEmergency"}},
		{RuleEmergencyOrder, checkEmergencyOrder, []string{"StartEmergency", "EndEmergency", "HandOverEmergency"}},
		{RuleDeadline, checkDeadline, []string{"Stall"}},
		{RuleNASCount, checkNASCount, []string{"ReportsSent", "SendOwnNAS"}},
	}
}
