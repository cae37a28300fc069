"""Every number that steers the search, with the reason for its default.

None of them can make a network invalid, since each network is checked. They decide only how
soon a good one is found. Costs are measured against the evaluator's cost scale, and loads
against each stream's duty, so no default depends on a problem's units.
"""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class InteriorPointParameters:
    """The method that optimizes each structure's loads. `docs/internals/search.md` derives it."""

    #: The last barrier weight, which is about the relative error of the cost. It need only be
    #: small enough to rank structures.
    precision: float = 1e-6
    #: Most structures need about ten; one that needs more than this is seldom a good one.
    max_iterations: int = 60
    #: Small, because a trial structure inherits loads that are close to its optimum.
    first_barrier: float = 3e-4
    #: A start that misses its soft rows has far to go, so this share of their price is added.
    barrier_per_penalty: float = 0.001
    #: One Newton step can follow the central path through a tenfold fall.
    barrier_factor: float = 0.1
    #: A point is centred once its Newton decrement is below this many barrier weights.
    centred_decrement: float = 20.0
    #: A step of at least this length shows that the quadratic model holds,
    whole_step: float = 0.7
    #: so it ends near enough to go on, even if it began with this decrement.
    whole_decrement: float = 1000.0
    #: A broken soft row's first multiplier, as a share of the penalty. At the whole penalty the row
    #: would have no weight, and the first steps would aim far beyond where it is mended.
    first_multiplier: float = 0.1
    #: The share of the way to a boundary that a step may go, so that logarithms stay finite.
    to_boundary: float = 0.995
    #: Shares of the longest step, all tried at once, because a batch cannot backtrack in turn.
    backtracks: tuple[float, ...] = (1.0, 0.85, 0.5, 0.2, 0.04)
    #: One more trial goes this far past the kink of a soft row, where the model is too cautious.
    overshoot: float = 2.2
    #: The share of a step at which the rows' curvature is measured.
    probe: float = 0.1
    #: Multipliers stay within this factor of the central ones, which keeps the steps downhill.
    dual_spread: float = 1e3
    #: A step below this share of the longest shows that the quadratic model was poor.
    short_step: float = 0.2
    #: Damping is multiplied by this after a short step, and divided by it after any other.
    damping_factor: float = 10.0
    #: The least damping that has an effect on costs near 1. From here up, the decrease that a
    #: step predicts is not trusted.
    least_damping: float = 1e-2
    #: Where curvature is mirrored, this much is added, so that a flat direction has a finite step.
    flat: float = 1e-3
    #: Whether a problem ends early when it looks unable to reach its cutoff. That is a guess.
    abandons: bool = True
    #: Progress is judged by how far the score moved in this many steps.
    window: int = 3
    #: A problem is abandoned if this many times that would not bring it to its cutoff.
    patience: float = 8.0
    #: Far from the optimum, a cost such as 1/x falls much further than Newton's model predicts. So
    #: a predicted fall grows by this many times its share of the score.
    distrust: float = 10.0
    #: Where rows are curved, it is expected to gain at least this many times its last step's gain.
    steps_ahead: float = 3.0
    #: It counts as solved once that, and its barrier weight, are within this factor of `precision`.
    settled: float = 10.0


@dataclass(frozen=True)
class StartParameters:
    """How inherited loads and flows become a point with positive driving forces."""

    #: Every unit starts with this share of its stream's duty, to keep it off its boundary.
    least_share: float = 0.002
    #: An inherited flow starts this share inside its limits; more would waste the inheritance.
    flow_margin: float = 0.002
    #: An MSA that is new to the network starts at this multiple of its least flow,
    new_flow: float = 1.2
    #: and one that leaves no driving force, at this multiple of the flow that just would.
    raised_flow: float = 1.25
    #: Where a flow would have to rise by more than this factor, the loads are at fault.
    most_raise: float = 3.0
    #: Shrunken loads leave between these shares of the driving force at no load.
    force_left: tuple[float, float] = (1e-3, 0.02)
    #: Straight equilibrium lines need loads shrunk only once. The other tries are for curves.
    repairs: int = 5
    #: Passes that move load from overfull MSAs to a stream's other units.
    balances: int = 2
    #: Passes that share out the duties again, after tied units have taken one ratio of components.
    fits: int = 3
    #: A regenerated MSA keeps its residue up to this share of the most that its units allow.
    most_residue: float = 0.9
    #: Otherwise it starts at this share, which leaves driving force on both sides of the loop.
    new_residue: float = 0.3
    #: With several components a column starts this share too large, to be off its boundary.
    oversize: float = 0.1


@dataclass(frozen=True)
class PenaltyParameters:
    """The price of missing a whole duty, in cost scales."""

    #: Low, so that a descent can cross structures that nearly work.
    first: float = 3.0
    #: The price rises by this factor when it pays to miss a target,
    factor: float = 5.0
    #: but no further than this, where Newton's method starts to crawl.
    highest: float = 1e3
    #: The cost scale follows the incumbent once it is out by this factor.
    rescale: float = 1.5
    #: Polishing and given structures pay this many times more, since they must end valid.
    strict: float = 10.0


@dataclass(frozen=True)
class EvaluationParameters:
    """How structures are batched and remembered."""

    #: Structures remembered before the memory is cleared: about 100 MB at 20 × 8.
    memory: int = 60_000
    #: Numbers in one Jacobian of a batch. This bounds memory on large problems.
    batch_entries: int = 400_000
    #: A unit with less than this share of its stream's duty has been optimized away.
    faded: float = 2e-3
    #: Most incumbents are soon beaten, so only one that has lasted this much work is polished.
    lasting: float = 0.5
    #: Starting points for a structure that a person chose, which may have several local optima.
    given_starts: int = 12


@dataclass(frozen=True)
class RoundingParameters:
    """How fractional stages become whole."""

    #: The share of a search's work that may go into this.
    share: float = 0.35
    #: Structures that are rounded at once,
    at_once: int = 6
    #: each in so many ways: all up, all to the nearest, and the others at random.
    ways: int = 6
    #: Rounding alone misses the best stage counts, so this many of the best structures
    recounted: int = 2
    #: draw this many other counts at a time,
    recounts: int = 40
    #: or this many if a person chose them: most of those within two stages, for six columns.
    given_recounts: int = 96
    #: What is added to the counts of a few columns. Most often a stage is saved, or moves.
    changes: tuple[tuple[int, ...], ...] = (
        (-1,), (-1,), (1,), (-1, 1), (-1, 1), (-1, 1), (-1, -1), (1, 1), (-1, -1, 1), (-1, 1, 1),
    )  # fmt: skip


@dataclass(frozen=True)
class RoughParameters:
    """How a structure is judged at the loads that it inherits."""

    #: A column with no driving force is sized with this share of its change in composition.
    assumed_force: float = 0.2
    #: A lack of driving force, as a share of that at no load, adds to the logarithm of the cost.
    #: It adds `lack * log(1 + it / small_lack)`, and a missed target likewise. These four were
    #: fitted to which trials, on 13 problems, turned out to be cheaper.
    lack: float = 0.33
    small_lack: float = 0.1
    miss: float = 0.11
    small_miss: float = 0.33


@dataclass(frozen=True)
class NeighbourhoodParameters:
    """How trial structures are made."""

    #: How often each move is drawn. Small changes are accepted most, so they weigh most.
    weights: tuple[tuple[str, int], ...] = (
        ("add", 4),
        ("drop", 2),
        ("reorder", 3),
        ("change_lean", 4),
        ("change_rich", 4),
        ("swap_leans", 3),
        ("swap_riches", 2),
        ("rebuild_rich", 2),
        ("shift_branches", 1),
        ("replace_lean", 1),
    )
    #: With several components a good network has many more units, so this move adds two or three.
    add_several: int = 5
    #: The most structures that are drawn in a round: twice as many as lie one move away at 5 × 4.
    draws: int = 400
    #: The chance of one more move in the same trial, to step over a poor structure.
    another_move: float = 0.25
    #: The chance that a trial's units are then put in the order of their compositions. A new match
    #: often pays only if its neighbours move too, which further moves at random would seldom do.
    by_composition: float = 0.5
    #: Units are then side by side if the logarithms of their outlets fall into one band, whose
    #: width is drawn from this range.
    side_by_side: tuple[float, float] = (0.1, 0.8)
    #: With more rich streams than this, most moves are plainly bad. Each is then tried in several
    #: places, and only the one that the screen likes best is optimized.
    screen_from: int = 4
    #: The tries grow with the number of streams, as the share of useful ones falls,
    tries_per_stream: float = 0.7
    #: up to where screening costs about as much as optimizing.
    most_tries: int = 16
    #: A try that the screen finds dearer by this share of the penalty is almost never accepted.
    hopeless: float = 0.01
    #: Numberings of the stages to move from, since each puts other units side by side.
    layouts: int = 3
    #: A unit that completes a structure goes into one of this many stages, or of those in use.
    first_stages: int = 3
    #: Tries to fit a first structure into the open stages.
    squeezes: int = 20
    #: The starting share of a unit that is added to a stream, small so as to disturb little,
    added_share: float = 0.2
    #: and of one that takes another's place.
    moved_share: float = 0.5


@dataclass(frozen=True)
class DescentParameters:
    """The way from a start to a local optimum."""

    #: Structures that are solved in a round: enough to spread the cost of a batch.
    trials: int = 42
    #: Where they are slow to solve there are fewer, so that a round takes about this work,
    round_work: float = 0.1
    #: but at least this many, since a smaller batch is hardly quicker.
    least_trials: int = 18
    #: From this many loads up, even one structure is slow. So `least_trials` does not hold,
    #: and the first network is reported before it is optimized.
    slow_from_loads: int = 30
    #: A step must save this share. Many neighbours are the same network with an idle unit more.
    gain: float = 1e-3
    #: Where nothing does, it may step aside to a neighbour that is dearer by about this share of
    #: the cost per rich stream. A better network often lies just beyond.
    sidestep: float = 0.07
    #: It first makes this many trials for each unit, or it would see only the nearest neighbours.
    before_sidestep: float = 4.0
    #: Designs whose scores differ by less than this share are one network, written in two ways.
    same: float = 1e-4
    #: A descent takes its cheapest trial. So one is abandoned once it is clear that it will end
    #: this share of the cost per rich stream above another.
    rival_margin: float = 0.015
    #: Drawing neighbours takes this share of the work that solving them does,
    draw_share: float = 0.45
    #: but no more than this, since a Stop must wait for it.
    most_drawing: float = 0.06
    #: A descent ends after this many trials for each unit without progress,
    patience: float = 4.0
    #: or this many if it has got lower than any other.
    best_patience: float = 11.0
    #: A bar is lifted after this many.
    barred_patience: float = 2.0


@dataclass(frozen=True)
class RestartParameters:
    """Where descents start."""

    #: How the work is shared between the kinds of start.
    shares: tuple[tuple[str, float], ...] = (
        ("from scratch", 1.5),
        ("without an MSA", 1.0),
        ("without two streams", 0.4),
        ("deeper", 0.2),
    )
    #: How many structures are drawn for a start,
    draws: int = 40
    #: and the greatest chance that a rich stream meets each MSA in one.
    density: float = 0.75
    #: With several components a good network repeats its matches, which a descent would add only
    #: one by one. So a stream meets its last MSA again in each of its free stages with this chance,
    repeat: float = 0.6
    #: and with this load, beside 1 for each of its other units.
    repeat_share: float = 0.3
    #: On a large problem, drawing ends sooner, after this much work.
    draw_work: float = 0.02
    #: So many of the most promising are solved.
    solved: int = 10
    #: One is abandoned if it will end this share of the cost above another.
    margin: float = 0.2
    #: An earlier network may need units added, which is tried in this many ways.
    completions: int = 4
    #: A new structure has at most this many stages. Good networks seldom have more.
    depth: int = 4
    #: Restarts build on a dearer optimum if it is within about this share of the cost per rich
    #: stream of the best, so that they do not circle one for ever.
    leeway: float = 0.04


@dataclass(frozen=True)
class StoppingParameters:
    """When the search ends. One unit of work is about a second of one core."""

    #: Work between two reports of an island: often enough to watch, and seldom enough to be cheap.
    epoch: float = 0.1
    #: At first nearly every round finds a better network, so the epochs start this short,
    first_epoch: float = 0.005
    #: and each is this many times the last.
    epoch_growth: float = 1.15
    #: At effort 1 the search's patience is this many rounds for each stream without progress,
    rounds: int = 18
    #: or, if that comes first, this much work for each stream,
    work: float = 0.4
    #: and at least this much, which lets a small problem with several components settle.
    least_work: float = 3.2
    #: After its first network it lasts at most this multiple of its patience, so that it ends in
    #: a known time.
    longest: float = 1.1
    #: A short search must not end while its cost is still falling. So it may last this multiple,
    stretch: float = 8.0
    #: up to this share of the default patience.
    longest_stretch: float = 0.8
    #: The wider its gap to the quick bound, the likelier it is that a stall is a poor local
    #: optimum. So it waits longer for progress, and from this gap up it waits to the end.
    wide_gap: float = 0.3
    #: Up to this many streams the islands tell each other nothing, so one can confirm the other.
    #: With more they would seldom agree, and do better to go on from the same network.
    independent_up_to: int = 10
    #: While their best costs differ by more than this share, at least one is in a poor optimum,
    agreement: float = 2e-3
    #: and both may be until each has made this many starts,
    starts: int = 7
    #: or where the proof leaves a wider gap than this.
    doubtful_gap: float = 0.08
    #: The search then goes on for up to this multiple of its patience.
    unconfirmed: float = 3.2
    #: A relative saving smaller than this is not progress.
    progress: float = 2e-4


@dataclass(frozen=True)
class AlternativesParameters:
    """The search for the cheapest few sets of pairs."""

    #: A unit with less than this share of its stream's duty only makes a structure look different.
    token: float = 0.02
    #: So many more are kept than were asked for, since some lose a unit when they are polished.
    spare: int = 3
    #: So many designs that are cheap enough, but miss a target, are solved again after an epoch.
    retried: int = 12
    #: It lasts this multiple of the ordinary search's patience.
    length: float = 1.3
    #: Work between two meetings of the islands, at which each waits for the other.
    epoch: float = 0.3


@dataclass(frozen=True)
class SearchParameters:
    """All of the search's parameters."""

    stopping: StoppingParameters = StoppingParameters()
    descent: DescentParameters = DescentParameters()
    restarts: RestartParameters = RestartParameters()
    rough: RoughParameters = RoughParameters()
    rounding: RoundingParameters = RoundingParameters()
    alternatives: AlternativesParameters = AlternativesParameters()
    neighbourhood: NeighbourhoodParameters = NeighbourhoodParameters()
    evaluation: EvaluationParameters = EvaluationParameters()
    penalty: PenaltyParameters = PenaltyParameters()
    start: StartParameters = StartParameters()
    ranking: InteriorPointParameters = InteriorPointParameters()
    #: A batch lasts as long as its slowest trial, and that is seldom a good one.
    trials: InteriorPointParameters = InteriorPointParameters(max_iterations=30)
    #: A structure that is given, and not drawn, gets no second chance.
    thorough: InteriorPointParameters = InteriorPointParameters(abandons=False)
    sketching: InteriorPointParameters = InteriorPointParameters(max_iterations=0)
    #: A network that is reported is solved to the last printed digit.
    polishing: InteriorPointParameters = InteriorPointParameters(1e-10, max_iterations=150)


DEFAULTS = SearchParameters()
