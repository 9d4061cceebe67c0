//! The rules that a well-formed file can still break. Readers and writers apply the same ones.

use super::{NAME, Simulation};

/// What is to be judged: a file that was parsed, or one that is about to be written.
pub(super) struct Candidate<'a> {
    pub simulation: &'a Simulation,
    pub dimensions: usize,
    pub position: &'a [f64],
    pub object_type: &'a [u32],
    /// The id of every object type, sorted.
    pub defined: &'a [u32],
}

pub(super) struct Violation {
    pub place: Culprit,
    pub message: String,
}

pub(super) enum Culprit {
    Field(String),
    Particle(usize),
}

fn in_field(field: impl Into<String>, message: String) -> Violation {
    Violation { place: Culprit::Field(field.into()), message }
}

impl Candidate<'_> {
    /// All faults. Particles that break one rule make one fault together.
    pub(super) fn faults(&self) -> Vec<Violation> {
        let mut faults = Vec::new();
        faults.extend(self.wrong_format());
        faults.extend(self.values_out_of_range());
        faults.extend(self.vectors_of_wrong_length());
        faults.extend(self.repeated_type());
        faults.extend(self.undefined_types());
        faults.extend(self.particle_of_undefined_type());
        faults.extend(self.particle_outside_domain());
        faults
    }

    fn wrong_format(&self) -> Option<Violation> {
        let found = self.simulation.file_format.as_ref().filter(|format| *format != NAME)?;
        Some(in_field("fileFormat", format!("expected {NAME:?}, found {found:?}")))
    }

    fn values_out_of_range(&self) -> Vec<Violation> {
        let simulation = self.simulation;
        let count = |count: Option<i64>| count.map(|count| count as f64);
        let values = [
            ("fileFormatVersion", simulation.file_format_version),
            ("time", simulation.time),
            ("timeEnd", simulation.time_end),
            ("timeStep", simulation.time_step),
            ("timeStepCount", count(simulation.time_step_count)),
            ("timeStepCountEnd", count(simulation.time_step_count_end)),
            ("eventCount", count(simulation.event_count)),
            ("eventCountEnd", count(simulation.event_count_end)),
        ];
        let mut faults = Vec::new();
        if let Some(found) = simulation.dimensionality
            && !matches!(found, 2 | 3)
        {
            faults.push(in_field("dimensionality", format!("expected 2 or 3, found {found}")));
        }
        for (key, value) in values {
            let Some(value) = value else { continue };
            // A simulation may stand at 0, but cannot end there.
            let is_end = key.ends_with("End");
            let holds = if is_end { value > 0.0 } else { value >= 0.0 };
            if !holds {
                let rule = if is_end { "more than" } else { "at least" };
                faults.push(in_field(key, format!("expected {rule} 0, found {value}")));
            }
        }
        faults
    }

    fn vectors_of_wrong_length(&self) -> Vec<Violation> {
        let Simulation { domain, body_force, objects, .. } = self.simulation;
        let mut faults = Vec::new();
        let mut check = |field: String, vector: &[f64]| {
            if vector.len() != self.dimensions {
                let message = format!("expected {0} numbers in {0}D, found {1}", self.dimensions, vector.len());
                faults.push(in_field(field, message));
            }
        };
        for (index, corner) in domain.iter().flatten().enumerate() {
            check(format!("domain[{index}]"), corner);
        }
        if let Some(force) = body_force {
            check("bodyForce".into(), force);
        }
        for (index, wall) in objects.walls.iter().enumerate() {
            for (key, vector) in [("normal", &wall.normal), ("point", &wall.point)] {
                // A wall that is no plane has neither.
                if !vector.is_empty() {
                    check(format!("objects.walls[{index}].{key}"), vector);
                }
            }
        }
        faults
    }

    fn repeated_type(&self) -> Option<Violation> {
        let pair = self.defined.windows(2).find(|pair| pair[0] == pair[1])?;
        Some(in_field("objectTypes", format!("object type {} is defined twice", pair[0])))
    }

    fn is_undefined(&self, id: u32) -> bool {
        self.defined.binary_search(&id).is_err()
    }

    fn undefined_types(&self) -> Vec<Violation> {
        let mut faults = Vec::new();
        let mut check = |field: String, id: u32| {
            if self.is_undefined(id) {
                faults.push(in_field(field, format!("object type {id} is not defined")));
            }
        };
        for (index, wall) in self.simulation.objects.walls.iter().enumerate() {
            if let Some(id) = wall.object_type {
                check(format!("objects.walls[{index}].objectType"), id);
            }
        }
        for (index, interaction) in self.simulation.interactions.iter().enumerate() {
            for &id in &interaction.object_types {
                check(format!("interactions[{index}].objectTypes"), id);
            }
        }
        faults
    }

    fn particle_of_undefined_type(&self) -> Option<Violation> {
        let mut undefined = self.object_type.iter().enumerate().filter(|(_, id)| self.is_undefined(**id));
        let (row, id) = undefined.next()?;
        Some(of_particles(row, format!("object type {id} is not defined"), undefined.count()))
    }

    fn particle_outside_domain(&self) -> Option<Violation> {
        let domain = self.simulation.domain.as_ref()?;
        let [one, other] = domain;
        if one.len() != self.dimensions || other.len() != self.dimensions {
            // That is a fault of its own.
            return None;
        }
        let bounds: Vec<_> = one.iter().zip(other).map(|(one, other)| one.min(*other)..=one.max(*other)).collect();
        let is_inside = |position: &[f64]| bounds.iter().zip(position).all(|(bounds, value)| bounds.contains(value));
        let positions = self.position.chunks_exact(self.dimensions).enumerate();
        let mut outside = positions.filter(|(_, position)| !is_inside(position));
        let (row, position) = outside.next()?;
        Some(of_particles(row, format!("the position {position:?} is outside the domain {domain:?}"), outside.count()))
    }
}

fn of_particles(row: usize, mut message: String, further: usize) -> Violation {
    if further > 0 {
        message += &format!(" (the first of {} such particles)", further + 1);
    }
    Violation { place: Culprit::Particle(row), message }
}
