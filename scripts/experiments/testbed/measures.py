"""What is measured of a campaign, real or simulated. A figure with no case to go by is NaN."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.stats import norm

from .campaign import FLOOR_DBM, Campaign

_DEAD, _GOOD = 0.1, 0.9  # a link is middling if its share of a burst lies between these
_STRONG_DBM = FLOOR_DBM + 11  # so far above the floor that few of a link's channels fall under it
_STEPS_DBM = (-math.inf, -70, -60, -50, math.inf)


def middling_share(campaign: Campaign) -> float:
    """Of the links that heard anything of a burst."""
    return _middling(campaign).sum() / (_delivery(campaign) > 0).sum()


def loss_after_loss(campaign: Campaign) -> float:
    """On middling links, the chance that a lost frame is followed by another."""
    lost = np.isnan(campaign.rssi_dbm[_middling(campaign)])
    return _mean(lost[:, 1:][lost[:, :-1]])


def loss_memory(campaign: Campaign) -> float:
    """The same, less what it would be with each burst's frames in a random order."""
    lost = np.isnan(campaign.rssi_dbm[_middling(campaign)])
    if not len(lost):
        return math.nan
    losses = lost.sum(axis=1)
    return loss_after_loss(campaign) - np.average((losses - 1) / (lost.shape[1] - 1), None, losses)


def receiver_correlation(campaign: Campaign) -> float:
    """The mean correlation between the losses of two middling receivers of one burst."""
    pairs: list[float] = []
    for lost, middling in zip(np.isnan(campaign.rssi_dbm), _middling(campaign), strict=True):
        if middling.sum() > 1:
            pairs += np.corrcoef(lost[middling])[np.triu_indices(middling.sum(), 1)].tolist()
    return _mean(pairs)


def loss_by_strength(campaign: Campaign) -> pd.Series:
    """The share of frames lost, by a link's RSSI in steps of 10 dB, where anything was heard."""
    shares = _delivery(campaign)
    means_dbm = np.nanmean(campaign.rssi_dbm[shares > 0], axis=1)
    return pd.Series(1 - shares[shares > 0]).groupby(pd.cut(means_dbm, _STEPS_DBM).codes).mean()


def burst_spread_db(campaign: Campaign) -> float:
    """The σ of the RSSI within a burst."""
    clear = (campaign.rssi_dbm > FLOOR_DBM).all(axis=2)
    return math.sqrt(campaign.rssi_dbm[clear].var(axis=1, ddof=1).mean())


def mean_rssi_dbm(campaign: Campaign) -> pd.Series:
    """By sender, receiver and channel, where anything was heard."""
    bursts, receivers = np.nonzero(_delivery(campaign))
    means = pd.Series(np.nanmean(campaign.rssi_dbm[bursts, receivers], axis=1))
    return means.groupby([campaign.senders[bursts], receivers, campaign.channels[bursts]]).mean()


def asymmetry_db(means_dbm: pd.Series) -> float:
    """The σ of the difference between a strong link's directions, over all channels together."""
    strong = _strong(means_dbm).rename_axis([None] * 3)
    return (strong - strong.swaplevel(0, 1)).groupby(level=[0, 1]).mean().std()


def channel_spread_db(means_dbm: pd.Series) -> float:
    """The σ of a strong link's RSSI across the channels."""
    return math.sqrt(_strong(means_dbm).groupby(level=[0, 1]).var().mean())


def path_loss(campaign: Campaign) -> tuple[float, float, float]:
    """The likeliest exponent, loss at 1 m in dB, and σ. An RSSI at the floor is an upper bound."""
    means_dbm = mean_rssi_dbm(campaign)
    senders, receivers = (campaign.places[means_dbm.index.get_level_values(end)] for end in (0, 1))
    decibels = 10 * np.log10(np.maximum(np.linalg.norm(senders - receivers, axis=1), 1))
    dbm = means_dbm.to_numpy()

    def surprise(guess: np.ndarray) -> float:
        law = norm(-guess[1] - guess[0] * decibels, guess[2])
        return -np.where(dbm <= FLOOR_DBM, law.logcdf(dbm), law.logpdf(dbm)).sum()

    start = [*np.polyfit(decibels, -dbm, 1), dbm.std()]
    exponent, loss_db, sigma_db = minimize(surprise, start, method="Nelder-Mead").x.tolist()
    return exponent, loss_db, sigma_db


def _delivery(campaign: Campaign) -> np.ndarray:
    return np.isfinite(campaign.rssi_dbm).mean(axis=2)


def _middling(campaign: Campaign) -> np.ndarray:
    shares = _delivery(campaign)
    return (shares > _DEAD) & (shares < _GOOD)


def _strong(means_dbm: pd.Series) -> pd.Series:
    return means_dbm[means_dbm.groupby(level=[0, 1]).transform("mean") > _STRONG_DBM]


def _mean(values: Sequence[float] | np.ndarray) -> float:
    return float(np.mean(values)) if len(values) else math.nan
